"""Wrong verdicts on neighbourhoods whose worst case is known."""
