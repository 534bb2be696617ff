"""Study LTE uplink schedulers for surveillance cameras inside ns-3's LENA stack.

The names in `__init__.pyi` are the public interface, with those of `plots`, `toolkit`,
`schedulers` and `learning`. Everything else in the sub-packages may change.
"""

import lazy_loader

__version__ = "0.3.0"

# Each is imported on first use, so that a command starts with only what it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
