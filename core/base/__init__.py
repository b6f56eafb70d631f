"""What every part shares: arrays, geodesy, messages, errors, progress and workers."""
