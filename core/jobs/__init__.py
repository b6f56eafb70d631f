"""The calculation of each job other than a run, from its inputs to its tables."""
