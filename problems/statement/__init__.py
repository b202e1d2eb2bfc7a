"""What a problem is: its variables, tolerances, distributions and limits."""
