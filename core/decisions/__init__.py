"""What to do about the risk: design levels, and comparisons between results."""
