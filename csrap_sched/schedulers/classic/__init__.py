"""Coverage-blind schedulers, which serve queues. They treat phones like cameras."""
