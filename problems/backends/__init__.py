"""The ways in which a batch of points is evaluated. Each is a `Backend`."""
