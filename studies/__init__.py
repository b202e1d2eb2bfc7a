"""Many seeded runs: plans, run descriptions, executors and statistics."""
