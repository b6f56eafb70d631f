"""The study window, the results panel and their parts."""
