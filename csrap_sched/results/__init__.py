"""Metrics, the run folder, and exports. Nothing here needs ns-3."""
