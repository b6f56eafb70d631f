"""The event set: the sources cut into ruptures, each with a yearly rate."""
