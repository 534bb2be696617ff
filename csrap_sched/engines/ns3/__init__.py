"""The full-stack engine. Only this package touches cppyy."""
