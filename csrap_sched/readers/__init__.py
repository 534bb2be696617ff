"""Users' files: sites, video traces and instances."""
