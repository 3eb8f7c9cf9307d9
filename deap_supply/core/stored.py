"""What problems and plans have in common: they belong to a model, can be saved, and show in a notebook."""

from pathlib import Path
from typing import Any, ClassVar

from deap_supply.core.door import views
from deap_supply.errors import InputError, shown
from deap_supply.tables import Dataset
from deap_supply.tables.columns import is_blank
from deap_supply.tables.formats.book import PARAMETERS, Book
from deap_supply.tables.formats.files import (
    TABLE_FORMATS,
    WORKBOOK,
    PathLike,
    check_folder,
    check_target,
    format_of,
    write_tables,
)
from deap_supply.tables.formats.memory import name_value_columns
from deap_supply.tables.formats.overwriting import keep_users_work
from deap_supply.tables.labels import tidy
from deap_supply.tables.reference import guide
from deap_supply.tables.sheet import Columns


class Stored(Dataset):
    model: ClassVar[str]

    @classmethod
    def check_model(cls, book: Book) -> None:
        entry = book.entries.get("model")
        if entry and not is_blank(entry.cell) and tidy(entry.cell) != tidy(cls.model):
            raise InputError(f"{entry.place}: expected the model {cls.model!r}, but found {shown(entry.cell)}")

    def stamp(self) -> dict[str, Any]:
        """What every file that we write states."""
        return {"model": self.model, "format": self.format_needed()}

    def stamped_sheets(self) -> dict[str, Columns]:
        parameters = name_value_columns(self.stamp() | self.parameters.to_dict())
        tables = {name: table.to_columns(with_clocks=True) for name, table in self.written_tables().items()}
        return {PARAMETERS: parameters} | tables | self.names_sheet()

    def save(self, path: PathLike) -> None:
        """Write a .json file, an .xlsx workbook, or, for a name without an ending, a folder of CSV files.

        A file there with sheets, columns or formatting of the user's own is first copied to a name beside it.
        """
        check_target(Path(path), TABLE_FORMATS)
        sheets = self.stamped_sheets()
        empty = {name: table.to_columns() for name, table in self.named_tables().items() if name not in sheets}
        if format_of(Path(path)) == WORKBOOK or any(Path(path, f"{name}.csv").exists() for name in empty):
            sheets |= empty  # so that users find `rules`, and no rows of an earlier save stay behind
        check_folder(Path(path), sheets)
        declared = {name: [*kind.columns, *sheets.get(name, ())] for name, kind in self.table_types().items()}
        keep_users_work(Path(path), {**sheets, **declared})
        clocks = {name: table.to_rows(with_clocks=True) for name, table in self.written_tables().items()}
        write_tables(Path(path), self.stamp() | self.to_dict() | clocks, sheets, guide(type(self)))

    def sizes(self) -> str:
        return ", ".join(f"{len(table):,} {name}" for name, table in self.named_tables().items() if len(table))

    def __repr__(self) -> str:
        return f"<{self.model} {type(self).__name__}: {self.sizes()}>"

    def _repr_html_(self) -> str:
        return views().html(self)
