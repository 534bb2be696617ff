"""What the cameras and phones have to send."""
