"""The type of every array. Its shape and unit stand beside each use."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


class Groups:
    """Rows by a key, each group in the order that it had."""

    def __init__(self, keys: Array, rows: Array) -> None:
        order = np.argsort(keys, kind="stable")
        self._keys, self._rows = keys[order], rows[order]

    def of(self, key: int) -> Array:
        first, end = self._keys.searchsorted([key, key + 1])
        return self._rows[first:end]
