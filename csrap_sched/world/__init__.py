"""What a seed makes of a scenario."""
