"""A result as a spreadsheet."""
