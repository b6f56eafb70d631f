"""One result against another, or against a damage survey."""
