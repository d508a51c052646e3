"""One file of a Parquet table, read a row group at a time."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..faults.problems import refusal
from .cells import cell_text
from .files import read_bytes

BYTES_PER_CELL = 8
_NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True, eq=False)
class Part:
    path: Path
    name: str
    partition: dict[str, str]  # what folder names such as date=2026-12-22 say of all its rows

    @cached_property
    def group_sizes(self) -> list[int]:
        return [self._metadata.row_group(group).num_rows for group in range(self._metadata.num_row_groups)]

    @cached_property
    def stored(self) -> list[str]:
        """The file's plain columns, except any that a folder name overrides."""
        plain = (field.name for field in self._fields if not pa.types.is_nested(field.type))
        names = [name for name in plain if not name.startswith("__index_level_")]
        if len(set(names)) < len(names):
            raise refusal(self.name, "has two columns of one name", "Rename or remove one.")
        return [name for name in names if name not in self.partition]

    @cached_property
    def constants(self) -> dict[str, str]:
        """Nested columns are not unpacked. Each has a stand-in, so that it is reported as unused."""
        nested = (field.name for field in self._fields if pa.types.is_nested(field.type))
        return {f"{name} (nested)": "…" for name in nested} | self.partition

    @cached_property
    def fractional(self) -> list[str]:
        """The columns of typed numbers that may have decimals."""
        kinds = ((field.name, getattr(field.type, "value_type", field.type)) for field in self._fields)
        return [name for name, kind in kinds if pa.types.is_floating(kind) or pa.types.is_decimal(kind)]

    def unpacked_bytes(self, group: int, columns: int) -> int:
        """At least. The figures for single columns are not used: on a damaged file, pyarrow aborts the process."""
        return int(
            max(self._metadata.row_group(group).total_byte_size, self.group_sizes[group] * columns * BYTES_PER_CELL)
        )

    def read(self, group: int, names: Collection[str]) -> pa.Table:
        """Text stays in dictionary form, so that its size is known before it is spelt out."""
        stored = [name for name in names if name in self.stored]
        with self._reading(), pq.ParquetFile(self.path, metadata=self._metadata, read_dictionary=stored) as file:
            rows = file.read_row_group(group, columns=stored, use_threads=False)
            rows.validate(full=True)
            if stored and len(rows) != self.group_sizes[group]:
                raise ValueError("rows are missing")
            return rows

    @cached_property
    def _fields(self) -> list[pa.Field]:
        with self._reading():
            return [
                field.with_name(field.name) for field in self._metadata.schema.to_arrow_schema()
            ]  # decodes the names

    @cached_property
    def _metadata(self) -> pq.FileMetaData:
        with self._reading():
            return pq.read_metadata(self.path)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (pa.ArrowException, OSError, ValueError) as error:
            if isinstance(error, PermissionError):
                raise refusal(self.name, "cannot be read (Permission denied)") from None
            cause = "is not a whole Parquet file: it is cut short, damaged, or in another format"
            raise refusal(self.name, cause, "Export it again.", unfinished=True) from None


def parts_of(path: Path) -> list[Part]:
    if not path.is_dir():
        return [Part(path, path.name, {})]
    _refuse_versions(path)
    parts = []
    for file in sorted(path.rglob("*")):
        steps = file.relative_to(path).parts
        if any(step.startswith((".", "_")) for step in steps) or not file.is_file():
            continue  # markers and checksums of the program that wrote the folder
        pairs = (unquote(step).split("=", 1) for step in steps[:-1] if "=" in step)
        partition = {key: "" if value == _NULL_PARTITION else value.strip() for key, value in pairs}
        parts.append(Part(file, "/".join([path.name, *steps]), partition))
    if not parts:
        raise refusal(path.name, "is a folder without Parquet files", "Export it again.", unfinished=True)
    return parts


def _refuse_versions(folder: Path) -> None:
    """Such tables keep the files that they have replaced. A whole log that only ever added files is harmless."""
    log = sorted(folder.glob("_delta_log/*.json"))
    only_adds = log and not log[0].stem.strip("0") and not any(b'"remove"' in read_bytes(entry) for entry in log)
    for marker, kind in (("_delta_log", "Delta"), (".hoodie", "Hudi")):
        if (folder / marker).is_dir() and not only_adds:
            cause = f"is a {kind} table, whose superseded files would be added in"
            raise refusal(folder.name, cause, "Export its current version as plain Parquet or CSV.")


def spelt_out_bytes(column: pa.ChunkedArray) -> int:
    if not pa.types.is_dictionary(column.type):
        return int(column.nbytes)
    lengths = (pc.binary_length(as_text(chunk.dictionary)).take(chunk.indices) for chunk in column.chunks)
    return sum(pc.sum(chunk).as_py() or 0 for chunk in lengths)


def as_text(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        return as_text(column.dictionary).take(column.indices).fill_null("")
    if pa.types.is_floating(column.type):
        column = column.cast(pa.float32()) if pa.types.is_float16(column.type) else column
        whole = pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), 2.0**62))
        integers = pc.if_else(whole, column, None).cast(pa.int64(), safe=False).cast(pa.large_string())
        return pc.if_else(pc.is_nan(column), "", pc.coalesce(integers, column.cast(pa.large_string()))).fill_null("")
    if pa.types.is_integer(column.type) or column.type in (pa.string(), pa.large_string(), pa.null()):
        return column.cast(pa.large_string()).fill_null("")
    encoded = getattr(column, "storage", column).dictionary_encode()
    try:
        texts = pa.array([cell_text(value) for value in encoded.dictionary.to_pylist()], pa.large_string())
    except (OverflowError, ValueError):  # a time that Python cannot hold
        texts = encoded.dictionary.cast(pa.large_string())
    return texts.take(encoded.indices).fill_null("")
