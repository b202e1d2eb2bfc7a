"""rtr, the robust trust region: it searches on a model of every output."""
