"""Readers of users' files. Each site format yields the same Records; `places` interprets them."""
