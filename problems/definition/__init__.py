"""What a problem is: an objective, its bounds, and the shape of a neighbourhood."""
