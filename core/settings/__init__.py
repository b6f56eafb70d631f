"""A study's settings, each declared once with its default and limits."""
