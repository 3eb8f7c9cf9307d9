"""How large an input may be. Each limit is checked before the memory is taken."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from deap_supply.errors import InputError

MOST_FILE_BYTES = 250_000_000
MOST_UNPACKED_BYTES = 1_000_000_000
MOST_NESTING = 20
MOST_CELLS = 50_000_000


def check_file_size(path: Path) -> None:
    if not path.is_file():  # a device or a pipe has no size, and may never end
        raise InputError(f"{path}: not an ordinary file")
    if (size := path.stat().st_size) > MOST_FILE_BYTES:
        raise InputError(f"{path}: the file has {size / 1e6:,.0f} MB; the limit is {MOST_FILE_BYTES / 1e6:,.0f} MB")


def read_bytes(path: Path) -> bytes:
    check_file_size(path)
    return path.read_bytes()


@contextmanager
def without_collector() -> Iterator[None]:
    """A large table is millions of small lists, which Python's cycle collector would go through again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def check_cells(place: str, cells: int, cause: str = "it has") -> None:
    if cells > MOST_CELLS:
        raise InputError(f"{place}: {cause} {cells:,} cells or more; the limit is {MOST_CELLS:,}")
