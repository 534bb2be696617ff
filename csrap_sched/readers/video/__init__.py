"""Video traces and video files."""
