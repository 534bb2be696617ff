"""What Python does at its exit, for a forked child that has to skip that exit."""

import atexit
import contextlib
import ctypes
import gc
import io


def begin() -> None:
    """What the child has inherited is not its to close."""
    atexit._clear()
    gc.freeze()


def tidy_up() -> None:
    """Write out what a scheduler left in the buffers of files that it opened."""
    atexit._run_exitfuncs()
    # The outer layers first: text, then those written in Python such as gzip's, then the rest.
    inner = io.BufferedWriter, io.BufferedRandom
    files = [each for each in gc.get_objects() if issubclass(type(each), io.IOBase)]
    files.sort(key=lambda file: (type(file) in inner, type(file) is not io.TextIOWrapper))
    for file in files:
        with contextlib.suppress(ValueError, OSError):  # closed already
            if type(file) is not io.FileIO and file.writable():
                file.close()
    gc.collect()
    ctypes.CDLL(None).fflush(None)
