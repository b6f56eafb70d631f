"""From events and buildings to losses."""
