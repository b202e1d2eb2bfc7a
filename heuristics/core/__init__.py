"""What every heuristic is made of: parameters, and a search through the gate."""
