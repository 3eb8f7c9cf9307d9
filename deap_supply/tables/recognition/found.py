"""A block of cells that may be a table: its titles, its header, and what its columns hold."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

from deap_supply.tables.clock import minutes, readings
from deap_supply.tables.columns import is_blank, plain
from deap_supply.tables.layouts.lists import MOST_TITLE_ROWS
from deap_supply.tables.layouts.margins import is_summary
from deap_supply.tables.layouts.matrix import NO_ROW
from deap_supply.tables.numerals import is_number
from deap_supply.tables.sheet import Grid, Row, cell_at, cells_at, distinct, filled
from deap_supply.tables.validation.amounts import NO_LIMIT

SAMPLE = 200


@dataclass(eq=False)
class Found:
    """`label` is its name in the book, and `sheet` that of the sheet that it lies on. `top` is its header's row.

    titles: what it is called, the nearest first: the texts above it, and then its sheet's name.
    ends: for a matrix, the lists that were cut from its side and from its top.
    """

    label: str
    sheet: str
    grid: Grid
    top: int
    titles: list[str]
    ends: tuple[Found | None, Found | None] = field(default=(None, None), repr=False)

    def __post_init__(self) -> None:
        self.names = cache(self._names)
        self.share_of_amounts = cache(self._share_of_amounts)

    @classmethod
    def of(cls, label: str, sheet: str, grid: Grid, is_header: Callable[[object], bool], name: str) -> Found:
        top = _top(grid, is_header)
        above = [cell for row in grid.rows[:top][::-1] for cell in row if isinstance(cell, str) and cell.strip()]
        return cls(label, sheet, grid, top, [*above, name] if label != sheet else [name, *above])

    def part(self, title: str, rows: Iterable[int], columns: Sequence[int] | None = None) -> Found:
        """The header with some rows of the body."""
        grid = self.grid.part([self.top, *rows], columns)
        return Found(f"{self.label}_{title}", self.sheet, grid, 0, [title])

    @property
    def header(self) -> Row:
        return self.grid.rows[self.top]

    @property
    def body(self) -> range:
        return range(self.top + 1, len(self.grid.rows))

    @cached_property
    def indices(self) -> list[int]:
        """Of the columns that have a header or cells."""
        return sorted({at for row in self.grid.rows[self.top : self.top + SAMPLE] for at in filled(row)})

    @cached_property
    def texts(self) -> list[int]:
        """The columns that hold names or other text."""
        return [at for at in self.indices if self.share_of_amounts(at) < 0.5 and self.sample(at)]

    @cached_property
    def side(self) -> int:
        """Where a matrix would have its names."""
        return next((at for at in self.texts if at in self.indices[:2]), self.indices[0])

    def title_of(self, index: int) -> object:
        return cell_at(self.header, index)

    def cells(self, index: int) -> list[object]:
        return cells_at(self.grid.rows[self.top + 1 :], index)

    def sample(self, index: int) -> list[object]:
        """Filled cells from all over a column."""
        rows = self.grid.rows[self.top + 1 :: 1 + len(self.body) // SAMPLE]
        return [cell for row in rows if not is_blank(cell := cell_at(row, index))]

    def is_unique(self, index: int) -> bool:
        """Nearly so: a name that is there twice is a fault to be told, and no reason to pass the table over."""
        cells = [cell for cell in cells_at(self.grid.rows[self.top + 1 :][:2000], index) if not is_blank(cell)]
        return len(distinct(cells)) > 0.7 * len(cells)

    def _names(self, index: int) -> frozenset[str]:
        cells = distinct(self.cells(index))
        return frozenset(name_of(cell) for cell in cells if not (is_blank(cell) or is_summary(cell)))

    def _share_of_amounts(self, index: int) -> float:
        cells = self.sample(index)[:: 1 + len(self.indices) // 50]
        return sum(map(is_amount, cells)) / len(cells) if cells else 0.0


def name_of(cell: object) -> str:
    """A name without the differences of case that the validation will point out."""
    return str(plain(cell)).strip().casefold()


def share(names: Collection[str], known: Collection[str]) -> float:
    return sum(name in known for name in names) / len(names) if names else 0.0


def is_amount(cell: object) -> bool:
    if isinstance(cell, str) and (cell.strip().lower() in NO_ROW | NO_LIMIT or cell.startswith("[")):
        return True
    return is_number(cell) or isinstance(cell, list | tuple) or minutes(cell) is not None or bool(readings(cell))


def _top(grid: Grid, is_header: Callable[[object], bool]) -> int:
    """The first row with two of the model's words, unless an earlier one already spans the rows below it."""
    rows = grid.rows[: MOST_TITLE_ROWS + 1 if grid.delimiter else 1]
    spans = [filled(row) or [0] for row in rows]
    for at, span in enumerate(spans):
        below = spans[at + 1 : at + 4]
        widest = max(map(len, below), default=1)
        if len(span) >= max(min(2, widest), widest - 2) and span[-1] >= max(
            (each[-1] for each in below[:1]), default=0
        ):
            return at
        if sum(map(is_header, rows[at][:40])) > 1:
            return at
    return 0
