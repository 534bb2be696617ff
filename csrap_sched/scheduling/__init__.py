"""The scheduler interface, and one file per algorithm."""
