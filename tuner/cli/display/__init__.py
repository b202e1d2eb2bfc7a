"""What the commands show: progress and summaries."""
