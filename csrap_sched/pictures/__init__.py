"""Real pictures: scenes, their H.264 encodes, and the error of what is shown.

`client` is the way in. It calls `codec/`, which alone imports PyAV, in a process of its own.
"""
