"""Saving a result that took long to get, even where the disk is full or a folder has gone."""

import warnings
from collections.abc import Iterable
from pathlib import Path

from deap_supply.errors import InputError, InputWarning
from deap_supply.evolution.checkpoint import spare_path
from deap_supply.solving.result import Result


def save_each(result: Result, paths: Iterable[Path]) -> bool:
    """Whether all were written. One that fails does not stop the rest, and the result is then kept in a spare file."""
    is_whole = True
    for path in paths:
        try:
            result.save(path)
        except Exception as error:
            reason = str(error) if isinstance(error, InputError) else f"{path}: {type(error).__name__}: {error}"
            warnings.warn(reason, InputWarning, stacklevel=2)
            is_whole = False
    if not is_whole:
        try:
            result.save(spare := spare_path("result.json"))
            warnings.warn(f"the whole result is kept as {spare}", InputWarning, stacklevel=2)
        except (InputError, OSError) as error:
            warnings.warn(f"nor can a spare file be written: {error}", InputWarning, stacklevel=2)
    return is_whole
