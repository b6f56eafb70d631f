"""The buildings, and the areas that they stand in."""
