"""One frame's way from measurements to orders, which is the same for every engine."""
