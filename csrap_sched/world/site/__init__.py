"""Where the cameras and targets stand, and who sees what."""
