"""A study's folder: a file for each run, written as it ends."""

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from deap_supply.errors import InputError, InputWarning, listed, shown
from deap_supply.solving.parallel.workers import Record
from deap_supply.study.bounds import keep_bounds
from deap_supply.tables.formats.csv_folder import csv_files
from deap_supply.tables.formats.files import check_writable, staged
from deap_supply.tables.formats.json_file import read_json

FORMAT, LATEST_FORMAT = 1, 2  # a study takes the later only for what the first cannot hold
DESIGN = "study.json"
_RUNS = "runs"


class Store:
    """A run's file is its saved result, with the study's record under `trial`. Its name is the trial's key."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.runs = folder, folder / _RUNS
        self._has_failed = False

    def open(self, design: Mapping[str, Any], inputs: Iterable[Path]) -> None:
        """Make the folder, or check that it is a study's, and tell what has changed since."""
        check_writable(self.folder, inputs)
        if self.folder.is_file():
            raise InputError(f"{self.folder}: a study is saved in a folder, but this is a file")
        if (self.folder / DESIGN).exists():
            self._tell_changes(old := self.design(), design)
            keep_bounds(design, old)
        elif self.folder.exists() and (others := csv_files(self.folder, (".csv", ".xlsx", ".html", ".tex"))):
            raise InputError(f"{self.folder}: the folder holds {others[0].name}, and no study; choose a new one")
        self.runs.mkdir(parents=True, exist_ok=True)
        self.keep_design(design)

    def keep_design(self, design: Mapping[str, Any]) -> None:
        _write(self.folder / DESIGN, {"format": FORMAT, **design})

    def design(self) -> dict[str, Any]:
        return read_study(self.folder / DESIGN)

    def record(self, key: str) -> Record | None:
        if not (path := self.runs / f"{key}.json").exists():
            return None
        try:
            saved = json.loads(path.read_bytes())
            record = dict(saved["trial"])
        except (ValueError, KeyError, TypeError):
            warnings.warn(f"{path}: the file is damaged, so its run counts as missing", InputWarning, stacklevel=4)
            return None
        _check_format(path, saved)
        return record

    def keep(self, key: str, record: Record) -> None:
        result = record.pop("result", {"format": FORMAT})
        _write(self.runs / f"{key}.json", result | {"trial": record})

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """A full disk must not end the study, whose runs are in memory too. It is told once."""
        try:
            yield
        except InputError as error:
            if not self._has_failed:
                self._has_failed = True
                warnings.warn(f"{error}; the study goes on, but its folder will lack files", InputWarning, 5)

    def _tell_changes(self, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
        changed = [
            f"the {kind[:-1]} {name!r}"
            for kind in ("instances", "contenders")
            for name, about in new[kind].items()
            if old[kind].get(name, about)["identity"] != about["identity"]
        ]
        changed += [f"the {name}" for name in ("budget", "measure") if old[name] != new[name]]
        if changed:
            message = f"{self.folder}: {listed(changed)} changed, so those runs are done anew; the old ones are kept"
            warnings.warn(message, InputWarning, stacklevel=4)


def read_study(path: Path) -> dict[str, Any]:
    document = read_json(path)
    _check_format(path, document)
    if not document.keys() >= {"instances", "contenders", "budget", "measure", "trials"}:
        raise InputError(f"{path}: this is not a study")
    return document


def _check_format(path: Path, document: Mapping[str, Any]) -> None:
    if document.get("format", FORMAT) not in (FORMAT, LATEST_FORMAT):
        known = f"formats {FORMAT} to {LATEST_FORMAT}"
        raise InputError(f"{path}: this release of deap-supply reads {known}, not {shown(document['format'])}")


def _write(path: Path, document: Mapping[str, Any]) -> None:
    with staged(path) as draft:
        draft.write_text(json.dumps(document), encoding="utf-8")
