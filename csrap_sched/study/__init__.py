"""Comparisons and sweeps, run locally or on a cluster."""
