"""Targets that move: their tracks, when they are in view, and what the server knows of them."""
