"""Whether what a reader made of a file can be true, whatever its format was.

A check refuses what is impossible, and returns warnings for what is unlikely. Either names the
likely cause and its remedy.
"""
