"""Users' files of tracks: tables, ETH and UCY, SUMO's FCD, ns-2, GPX and PLT."""
