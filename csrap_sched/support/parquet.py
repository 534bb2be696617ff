"""Parquet files, written piece by piece."""

import contextlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from csrap_sched.support.arrays import Array

Columns = Mapping[str, Any]


def labels(codes: Array, names: Sequence[str]) -> Any:
    """A categorical column."""
    return pa.DictionaryArray.from_arrays(pa.array(codes.astype(np.int8)), pa.array(names))


def text(values: Sequence[str | None]) -> Any:
    return pa.array(values, pa.string())


class TableWriter:
    def __init__(self, folder: Path, name: str) -> None:
        self._path = folder / f"{name}.parquet"
        self._file: Any = None
        self._writer: Any = None

    def append(self, columns: Columns) -> None:
        table = pa.table(dict(columns))
        if self._writer is None:
            # Through a Python file, a full disk raises an OSError with its number.
            self._file = self._path.open("wb")
            self._writer = pq.ParquetWriter(self._file, table.schema, write_statistics=False)
        if len(table):
            self._writer.write_table(table)

    def close(self) -> None:
        if self._writer is not None:
            writer, self._writer = self._writer, None
            with self._file:
                try:
                    writer.close()
                finally:
                    writer.is_open = False

    def abandon(self) -> None:
        with contextlib.suppress(OSError):
            self.close()


def write_table(folder: Path, name: str, columns: Columns) -> None:
    writer = TableWriter(folder, name)
    try:
        writer.append(columns)
        writer.close()
    finally:
        writer.abandon()


def write_tables(folder: Path, tables: Mapping[str, Columns]) -> None:
    for name, columns in tables.items():
        write_table(folder, name, columns)
