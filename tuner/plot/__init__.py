"""The page that `tuner solve --plot` writes."""
