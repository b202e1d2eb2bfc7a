"""The method of moving asymptotes, for more inputs than a Gaussian process can learn."""
