"""Choosing the format by a path's ending, and writing files whole or not at all."""

import filecmp
import os
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias
from zipfile import BadZipFile, ZipFile, is_zipfile

from deap_supply.errors import InputError, nearest, unknown
from deap_supply.tables.formats.book import GUIDE, SEAL, Book
from deap_supply.tables.formats.csv_folder import WORKBOOKS, csv_files, csv_grids, write_folder
from deap_supply.tables.formats.json_file import read_json, to_json
from deap_supply.tables.formats.memory import read_mapping
from deap_supply.tables.labels import tidy
from deap_supply.tables.sheet import Columns, Grid

PathLike: TypeAlias = str | os.PathLike[str]

JSON, WORKBOOK, FOLDER = ".json", ".xlsx", ""
TABLE_FORMATS = (JSON, WORKBOOK, FOLDER)


def format_of(path: Path) -> str:
    return FOLDER if os.path.isdir(path) else path.suffix.lower()  # noqa: PTH112  (Path.is_dir raises on a bad name)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Tell a missing or unreadable file as bad input."""
    try:
        if not path.exists():
            match = nearest(path.name, (other.name for other in path.parent.glob("*")))
            hint = f"; did you mean {str(path.with_name(match))!r}?" if match else ""
            raise InputError(f"{path}: no such file or folder{hint}")
        yield
    except OSError as error:
        raise InputError(f"{error.filename or path}: cannot be read: {error.strerror}") from None


def read_book(path: Path, label: str | None = None) -> Book:
    """Read any of the formats. Messages call a JSON file by `label`, if one is given."""
    with reading(path):
        if path.is_dir():
            return _read_folder(path)
        if format_of(path) == JSON:
            return read_mapping(read_json(path), label or str(path))
        if format_of(path) in WORKBOOKS:
            from deap_supply.tables.formats.workbook import read_workbook

            return read_workbook(path)
        if format_of(path) in (".csv", ".tsv"):
            return Book.from_grids(str(path), csv_grids([path]))
    if format_of(path) == ".numbers":
        raise InputError(f"{path}: this kind of workbook cannot be read; save it as .xlsx")
    raise InputError(f"{path}: expected a .json file, a workbook, a .csv file or a folder of such tables")


def _read_folder(folder: Path) -> Book:
    """Excel saves tab-separated text as .txt, so a folder without other tables may have those.

    A workbook that we wrote is a result or a whole problem, and no table of this one.
    """
    books = [path for path in csv_files(folder, WORKBOOKS) if not is_sealed(path)]
    grids = csv_grids(csv_files(folder) or ([] if books else csv_files(folder, (".txt",))))
    for path in books:
        taken = {tidy(name) for name, _ in grids}
        grids += [(name, grid) for name, grid in _workbook_tables(path, taken) if tidy(name) not in taken]
    if not grids:
        others = [path.name for path in csv_files(folder, (".xlsx", ".json"))]
        hint = f"; did you mean {others[0]!r} in it?" if others else ""
        raise InputError(f"{folder}: the folder has no CSV files{hint}")
    return Book.from_grids(str(folder), grids)


def _workbook_tables(path: Path, taken: Collection[str]) -> list[tuple[str, Grid]]:
    """A workbook's only sheet is called as the file is. A name that is taken is that of a table exported from it."""
    from deap_supply.tables.formats.workbook import workbook_grids

    try:
        grids = workbook_grids(path)
    except InputError as error:
        return [(path.stem, Grid(str(path), faults=error.faults))]
    if len(grids) == 1:
        return [(f"{path.name} (copy)" if tidy(path.stem) in taken else path.stem, grids[0][1])]
    if grids and all(tidy(name) in {*taken, GUIDE} for name, _ in grids[1:]):
        return []
    is_result = {"summary", "violations"} <= {name for name, _ in grids}
    return [] if is_result else [(f"{path.stem} {n} (copy)" if tidy(n) in taken else n, grid) for n, grid in grids]


def is_sealed(path: Path) -> bool:
    """Whether we wrote a workbook, and no other program has saved it since."""
    if not is_zipfile(path):
        return False
    with suppress(BadZipFile), ZipFile(path) as archive:
        return archive.comment == SEAL
    return False


def check_target(path: Path, formats: Collection[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot be written, or that is one of the inputs, before any work is spent on it."""
    if format_of(path) == ".csv" and ".csv" not in formats:
        raise InputError(f"{path}: there are several tables; {str(path.with_suffix(''))!r} gives a folder of CSV files")
    if format_of(path) not in formats:
        endings = [ending for ending in formats if ending]
        problem = unknown("ending", path.suffix, endings)
        raise InputError(f"{path}: {problem} (a name without an ending is a folder of CSV files)")
    check_writable(path, inputs)
    if format_of(path) == FOLDER and path.is_file():
        raise InputError(f"{path}: a file of this name stands where the folder of CSV files would go")
    if path.is_dir() and path.suffix.lower() in formats and path.suffix:
        raise InputError(f"{path}: a folder of this name stands where the file would go")


def check_writable(path: Path, inputs: Iterable[Path]) -> None:
    with _writing_errors(path):
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path}: this is the input, which would be overwritten; choose another name")
        folder = path if path.is_dir() else path.parent
        if not folder.is_dir():
            raise InputError(f"{path}: there is no folder {str(folder)!r} to write it in")
        if not os.access(path if path.exists() else folder, os.W_OK):
            raise InputError(f"{path}: no permission to write it")
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise InputError(f"{path}: not an ordinary file")
        target = path.resolve()
        with TemporaryDirectory(dir=target if target.is_dir() else target.parent, prefix=".deap-supply-") as scratch:
            Path(scratch, path.name or "tables").touch()  # permissions do not tell of a read-only disk or a bad name


def check_folder(path: Path, tables: Collection[str]) -> None:
    """Refuse to mix our tables with others: a plan's parameters.csv must not replace a problem's."""
    if path.is_dir() and (others := [file.name for file in csv_files(path) if file.stem not in tables]):
        raise InputError(f"{path}: the folder holds other tables ({', '.join(others)}); choose a new or an empty one")


def keep_copy(path: Path) -> Path:
    """Copy a file or a folder to a free name beside it, unless it has such a copy."""
    path = path.resolve() if not path.name else path
    names = (path.with_stem(f"{path.stem}-old-{number}") for number in count(1))
    copy = next(name for name in names if not name.exists() or _are_alike(path, name))
    with _writing_errors(copy):
        if path.is_dir():
            copy.mkdir(exist_ok=True)
        for file in csv_files(path) if path.is_dir() else [path]:
            shutil.copy2(file, copy)
    return copy


def _are_alike(path: Path, copy: Path) -> bool:
    pairs = [(file, copy / file.name) for file in csv_files(path)] if path.is_dir() else [(path, copy)]
    return all(other.is_file() and filecmp.cmp(file, other, shallow=False) for file, other in pairs)


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A scratch path to write to, which takes the place of `path` only if the writing ends well."""
    target = path.resolve()
    beside = target if target.is_dir() else target.parent
    with _writing_errors(path), TemporaryDirectory(dir=beside, prefix=".deap-supply-") as scratch:
        draft = Path(scratch, path.name or "tables")
        yield draft
        for new, old in (
            [(file, target / file.name) for file in draft.iterdir()] if target.is_dir() else [(draft, target)]
        ):
            if old.exists():
                shutil.copymode(old, new)
            if new.is_file():
                with new.open("rb+") as file:
                    os.fsync(file.fileno())  # or a power cut could leave an empty file in place of a good one
            new.replace(old)


def write_tables(
    path: Path, document: Mapping[str, Any], sheets: Mapping[str, Columns], guide: Columns | None = None
) -> None:
    """Write `document` to a .json file, or else `sheets` to a workbook or a folder."""
    check_folder(path, sheets)
    ending = format_of(path)
    with staged(path) as draft:
        if ending == JSON:
            draft.write_text(to_json(document) + "\n", encoding="utf-8")
        elif ending == WORKBOOK:
            from deap_supply.tables.formats.workbook_writer import write_workbook

            write_workbook(draft, sheets, guide)
        else:
            write_folder(draft, sheets)


@contextmanager
def _writing_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
