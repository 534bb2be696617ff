"""Settings, and the site, channel and video that a seed makes of them."""
