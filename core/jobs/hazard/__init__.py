"""A study's hazard and its event set, on their own."""
