"""Why a study's winner is better than the shipped set: which parameters earned the gain."""
