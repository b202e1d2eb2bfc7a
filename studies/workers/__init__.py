"""Runs in processes of their own, so that a crash or a hang has one culprit."""
