"""The engines that run a scheduler on a scenario."""
