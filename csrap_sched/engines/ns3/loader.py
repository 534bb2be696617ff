"""Loads the part of ns-3's Python bindings that an LTE run needs, and the bridge.

`from ns import ns` parses the headers of every ns-3 module, which takes several times as long.
"""

import importlib.metadata
import sys
from functools import cache
from pathlib import Path
from typing import Any

from csrap_sched.engines.ns3 import native
from csrap_sched.errors import RunError

NS3_VERSION = "3.44"
BRIDGE, ROUND_ROBIN = "csrap::Bridge", "ns3::RrFfMacScheduler"  # which has the downlink unless told
_NS3_HEADERS = "config", "node-list", "rng-seed-manager", "simulator", "string"


def wheel_folder() -> Path:
    try:
        wheel = importlib.metadata.distribution("ns3")
    except importlib.metadata.PackageNotFoundError:
        raise RunError("ns-3 is not installed. `csrap doctor` says what to do.") from None
    if not wheel.version.startswith(NS3_VERSION):
        raise RunError(f"ns-3 {wheel.version} is installed, but the bridge needs {NS3_VERSION}.")
    return Path(str(wheel.locate_file("ns3")))


@cache
def load() -> Any:
    """Return cppyy's global namespace, with `ns3` and `csrap` in it."""
    folder = wheel_folder()
    native.announce()
    import cppyy
    import libcppyy

    if "ns" not in sys.modules:
        libcppyy.AddSmartPtrType("Ptr")
        cppyy.add_include_path(str(folder / "include"))
        cppyy.add_library_path(str(folder / "lib64"))
        # First, or the static initialisers in ns-3's headers find no symbols.
        cppyy.load_library(f"libns{NS3_VERSION}-lte.so")
    lines = [f'#include "ns3/{name}.h"' for name in _NS3_HEADERS]
    cppyy.cppdef("\n".join([*lines, f'#include "{native.SOURCES / "session.h"}"']))
    with native.library(folder) as library:
        cppyy.load_library(str(library))
    return cppyy.gbl
