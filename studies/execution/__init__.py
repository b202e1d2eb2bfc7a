"""Sharing batches of work out among threads, processes or a cluster."""
