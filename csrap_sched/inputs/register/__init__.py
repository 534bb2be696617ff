"""A user's file of masts: which are live, their cells, and what is doubtful about them."""
