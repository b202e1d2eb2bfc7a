"""One reader for tables of results and of parts. It accounts for every line, or refuses."""
