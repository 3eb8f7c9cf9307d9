"""Numbers that are written as text, in any of the usual ways."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from deap_supply.errors import shown
from deap_supply.tables.clock import time_of_day as time_of_day
from deap_supply.tables.columns import CellError, Unreadable
from deap_supply.tables.labels import CURRENCIES

POINT, COMMA, EITHER = ".", ",", "?"

_SPACE = "\\s\u00a0\u202f\u2009"
_CURRENCY = rf"[A-Z]{{0,2}}\$|[£¥¢\u20a0-\u20c0￥฿]|(?i:{CURRENCIES})\.?"
_NUMERAL = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+−–]?)\s*(?P<before>{_CURRENCY})?\s*(?P<inner>[-−–(]?)"
    rf"(?P<digits>[0-9.,](?:[0-9.,'’{_SPACE}]{{0,40}}[0-9.,])?)(?P<power>[eE][-+]?[0-9]{{1,3}})?"
    rf"\s*(?P<percent>%)?\s*(?P<after>{_CURRENCY})?(?P<close>[-)]?)"
)
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # from the full-width digits of East Asian text
_GAPS = re.compile(f"['’{_SPACE}]")
_THREE_AFTER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WHOLE = re.compile(r"[0-9]*|[1-9][0-9]{0,2}(?:_[0-9]{3})+|[1-9][0-9]?(?:_[0-9]{2})+_[0-9]{3}")  # the last is Indian
_ACCOUNTS_ZERO = re.compile(rf"(?:{_CURRENCY})\s*-|-\s*(?:{_CURRENCY})")


class Percent(float):
    """A workbook's number that is shown as a percentage."""


class Numeral(NamedTuple):
    """`mark` is the decimal mark that the text shows: POINT, COMMA, "" for none, or EITHER, as in 1,500."""

    text: str
    digits: str
    mark: str
    power: int = 0
    is_negative: bool = False
    is_percent: bool = False
    currency: str = ""

    def value(self, mark: str) -> float:
        """`mark` decides where the numeral's own could be EITHER."""
        mark = mark if self.mark == EITHER else self.mark or POINT
        if mark == EITHER:
            whole, decimal = re.sub("[.,]", "", self.digits), self.digits + "0"
            raise CellError(
                f"{shown(self.text)} may have a decimal mark or a thousands separator; write {whole} or {decimal}"
            )
        whole, _, fraction = _GAPS.sub("_", self.digits).partition(mark)
        whole = re.sub("[.,]", "_", whole)
        if not (_WHOLE.fullmatch(whole) and (whole + fraction).replace("_", "").isdigit() and "_" not in fraction):
            raise CellError(f"{shown(self.text)} is not a number")
        return float(f"{'-' * self.is_negative}{whole or 0}.{fraction}e{self.power - 2 * self.is_percent}")


def numeral(text: str) -> Numeral | None:
    text = text.strip()
    if not (parts := _NUMERAL.fullmatch(text.removeprefix("'").translate(_NARROW))):
        return Numeral(text, "0", "") if _ACCOUNTS_ZERO.fullmatch(text) else None
    signs = [sign for sign in parts.group("open", "sign", "inner", "close") if sign and sign not in "+)"]
    if len(signs) > 1 or ("(" in signs) != (parts["close"] == ")"):
        return None
    digits, currency = parts["digits"], parts["before"] or parts["after"] or ""
    marks = [sign for sign in digits if sign in ".,"]
    if _THREE_AFTER.fullmatch(digits) and not parts["power"]:
        mark = EITHER
    elif len(marks) > 1 and len(set(marks)) == 1:
        mark = POINT if marks[0] == COMMA else COMMA
    else:
        mark = "".join(marks[-1:])
    return Numeral(text, digits, mark, int((parts["power"] or "e0")[1:]), bool(signs), bool(parts["percent"]), currency)


def is_number(cell: object) -> bool:
    """Whether a cell is a number, or was meant to be one."""
    return numeral(cell) is not None if isinstance(cell, str) else isinstance(cell, int | float | Unreadable)


def marks_shown(numerals: Iterable[Numeral]) -> Counter[str]:
    """How often one column's numerals show each decimal mark. A thousands separator that gives itself away is "_"."""
    numerals = list(numerals)
    marks = Counter(each.mark for each in numerals if each.mark in (POINT, COMMA))
    # 1,200 keeps its last 0 only in a column with fixed decimals, and there 950 would be 950,000.
    if any(not each.mark and len(each.digits) <= 3 for each in numerals):
        marks.update(f"_{each.digits[-4]}" for each in numerals if each.mark == EITHER and each.digits.endswith("0"))
    return marks


def decimal_mark(text: Numeral, delimiter: str, evidence: Iterable[Counter[str]]) -> str:
    """The mark for a numeral such as 1,500: by its column, else by its table, else by all tables like it."""
    evidence = list(evidence)
    for marks in evidence:
        if marks[POINT] and marks[COMMA]:
            return EITHER
        if marks[POINT] or marks[COMMA]:
            # Among commas as delimiters, one decimal comma is more likely a slip than the rule.
            return POINT if marks[POINT] else EITHER if delimiter == COMMA and evidence[-1][COMMA] < 2 else COMMA
    (separator,) = set(text.digits) & {POINT, COMMA}
    is_thousands = evidence[-1][f"_{separator}"] > 0
    if delimiter == COMMA or (
        separator == COMMA and delimiter != ";" and (is_thousands or text.currency in ("$", "£"))
    ):
        return POINT
    if separator == POINT and delimiter == ";":
        return COMMA if is_thousands else EITHER
    return POINT if separator == POINT and not (is_thousands or text.currency) else EITHER
