"""The search for more inputs than a Gaussian process can learn: a descent on measured slopes."""
