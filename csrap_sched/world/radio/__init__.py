"""The channel from each UE."""
