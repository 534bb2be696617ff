"""How a user's scheduler is copied for a run, and described so that a study can resume.

The rule: a run gets the scheduler as it is in memory. The user's own code and values travel by
value, and installed code by name. What cannot be pickled is shared, in the user's process.
"""
