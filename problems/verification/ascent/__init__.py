"""Coordinate ascent on the outputs around one design."""
