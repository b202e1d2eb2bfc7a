"""Choosing the parameter sets to try next."""
