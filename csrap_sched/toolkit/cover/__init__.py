"""Who sees what, and covers of it."""
