"""A result's files and layers: their description, what a run puts in them, and reading them back."""
