"""What a run's numbers mean: coverage, its causes, video, quality, settling and cells."""
