"""Compiling to machine code, and calling it."""
