"""Where earthquakes happen, how often, and how hard they shake the ground."""
