"""res: a robust evolution strategy. `search` joins its stages."""
