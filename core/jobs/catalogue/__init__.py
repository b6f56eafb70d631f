"""From a catalogue of earthquakes to seismic sources."""
