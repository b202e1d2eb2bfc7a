"""Scores, and the statistics that say who wins."""
