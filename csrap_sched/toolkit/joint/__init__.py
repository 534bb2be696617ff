"""The parts of `coordinated`, which plan all cells together."""
