"""The regression models that the searches share."""
