"""A run's folder: recording it, reading it and exporting it. Nothing here needs ns-3."""
