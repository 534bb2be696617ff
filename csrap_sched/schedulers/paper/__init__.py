"""The algorithms of Wang, Yang and Chen, GLOBECOM 2015, and the rivals that they chose."""
