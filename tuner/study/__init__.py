"""One tuning study, from its checked task to its exported winner."""
