"""Has the readers read a scenario's files, and makes a world's Inputs of what they found."""
