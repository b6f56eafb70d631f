"""Site effects: what the ground under each place does to the motion on rock."""
