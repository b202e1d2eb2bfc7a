"""The Gaussian process that stands in for the model near a design."""
