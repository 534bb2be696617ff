"""The schedulers that go beyond the paper."""
