"""The one description of every result column. It lies below the engine, which computes the derived ones by it."""
