"""Transport block sizes, the band, and link adaptation."""
