"""Reading a column that nothing declares: as numbers where all its cells are numbers, and else as text."""

import re
from collections.abc import Sequence
from datetime import datetime, time
from decimal import Decimal
from math import nan
from numbers import Real
from typing import Any

from deap_supply.tables.clock import Minutes, minutes, readings
from deap_supply.tables.columns import (
    OWN_NUMBER,
    UNPRINTABLE,
    CellError,
    Column,
    Moment,
    Padded,
    Unreadable,
    is_blank,
    plain,
)
from deap_supply.tables.layouts.matrix import NO_ROW
from deap_supply.tables.numerals import numeral
from deap_supply.tables.validation.amounts import Amounts

_OWN_TIME = Moment("the user's own", "time", default=0.0)

_CODE = re.compile(r"\s*(0[0-9]+|[0-9]{16,}|\+[0-9]+ [0-9 ]+)\s*")  # a postcode, a long ID, a telephone number
_TRUTH = {"true": 1, "false": 0}


class OwnCellError(CellError):
    def __init__(self, row: int, reason: object) -> None:
        super().__init__(reason)
        self.row = row


def own_values(
    amounts: Amounts, table: str, name: str, cells: Sequence[Any], delimiter: str, unit: str, is_named: bool
) -> list[Any]:
    """Floats with NaN for a blank, or texts. A doubtful number is a fault if a rule names the column, and else text.

    Times of day and dates are minutes where a rule names them.
    """
    cells = [_TRUTH.get(str(cell).lower(), cell) for cell in cells] if all(map(_is_truth, cells)) else cells
    given = [cell for cell in cells if not is_blank(cell)]
    is_clock = is_named and bool(given) and all(minutes(cell) is not None or readings(cell) for cell in given)
    if is_clock or all(map(_is_number, cells)):
        try:
            if not is_clock:
                return _numbers(amounts.copy(), table, name, OWN_NUMBER, cells, delimiter, unit)
            return list(map(Minutes, _numbers(Amounts(), table, name, _OWN_TIME, cells, delimiter, unit)))
        except OwnCellError:
            if is_named:
                raise
    for row, cell in enumerate(cells if is_named else ()):
        if isinstance(cell, Unreadable):
            raise OwnCellError(row, cell.reason)
    return list(map(_text, cells))


def _numbers(
    amounts: Amounts, table: str, name: str, column: Column[Any, Any], cells: Sequence[Any], delimiter: str, unit: str
) -> list[float]:
    amounts.note(table, name, column, cells, delimiter)
    values: list[float] = []
    try:
        read = amounts.reader(table, name, column, cells, delimiter, unit)
        for cell in cells:
            values.append(nan if is_blank(cell) else read(cell))
    except CellError as error:
        raise OwnCellError(len(values), error) from None
    return values


def _is_truth(cell: object) -> bool:
    return is_blank(cell) or (isinstance(cell, bool | str) and str(cell).lower() in _TRUTH)


def _is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return is_blank(cell) or cell.strip() in NO_ROW or (numeral(cell) is not None and not _CODE.fullmatch(cell))
    if isinstance(cell, int):
        return not isinstance(cell, bool) and not _CODE.fullmatch(_text(cell))
    return cell is None or isinstance(cell, float | Real | Decimal)


def _text(cell: object) -> str:
    if isinstance(cell, Unreadable):
        return cell.shown
    if isinstance(cell, Padded):
        return f"{cell:0{cell.width}}"
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return "" if is_blank(cell) or plain(cell) is None else UNPRINTABLE.sub(" ", str(plain(cell))).strip()
