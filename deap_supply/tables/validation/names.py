"""The names that tables list, and finding them again in other tables."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

from deap_supply.tables.columns import CellError, Column

_WHOLE_WITH_ZEROS = re.compile(r"(-?[0-9]+)[.,]0+")


class Names:
    """A key's names. `1 in names` and `"1.0" in names` both hold if one of them is "1"."""

    def __init__(self, column: Column[Any, Any], names: Iterable[Any], is_open: bool = False) -> None:
        self.is_open = is_open  # whether other names are accepted too
        self._column, self._names = column, dict.fromkeys(names)
        self._by_look = {_look(name): name for name in self._names}

    def find(self, name: Any) -> Any:
        """The name as its own table spells it, or None."""
        return name if name in self._names else self._by_look.get(_look(name))

    def __contains__(self, cell: object) -> bool:
        try:
            return self.find(self._column.read(cell)) is not None
        except CellError:
            return False

    def __iter__(self) -> Iterator[Any]:
        return iter(self._names)


def _look(name: Any) -> Any:
    """The same for names that only a program has made different."""
    if not isinstance(name, str):
        return name
    whole = _WHOLE_WITH_ZEROS.fullmatch(name)
    return whole[1] if whole else unicodedata.normalize("NFC", name).replace("\u00a0", " ")
