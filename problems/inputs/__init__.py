"""Checking what users give us: files, names, sizes and seeds."""
