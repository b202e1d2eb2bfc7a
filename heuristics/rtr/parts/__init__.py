"""From the end of a descent to parts that can be bought."""
