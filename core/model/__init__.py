"""The checked model that the engine runs: hazard, exposure, vulnerability and insurance together."""
