"""What the commands do with a database: tune, compare, and serve the dashboard."""
