"""From the end of a descent to items that can be bought."""
