"""Files of cameras, targets and buildings."""
