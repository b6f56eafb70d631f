"""What insurance pays of each building's loss."""
