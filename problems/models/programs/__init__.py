"""External programs as models: what goes into them, where they run, and what comes out."""
