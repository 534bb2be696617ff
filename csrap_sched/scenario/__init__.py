"""The settings, and loading them."""
