"""All that needs PyAV. It runs in a process of its own; see `pictures/client.py`."""
