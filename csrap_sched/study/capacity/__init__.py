"""The search for capacities: its ladder of rates, what the seeds say together, and its text."""
