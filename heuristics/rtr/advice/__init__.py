"""What a run can tell beyond its answer. None of it changes the search."""
