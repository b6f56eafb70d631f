"""A study: its file, and the steps from its inputs to its results."""
