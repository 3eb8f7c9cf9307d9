"""Tables that are declared once, and read from and written to JSON, CSV folders, workbooks and DataFrames."""

from deap_supply.tables.columns import Flag, Floats, Fuzzy, Key, Moment, Name, Number, Period, Text, Whole
from deap_supply.tables.dataset import Dataset
from deap_supply.tables.table import Record, Table

__all__ = [
    "Dataset",
    "Flag",
    "Floats",
    "Fuzzy",
    "Key",
    "Moment",
    "Name",
    "Number",
    "Period",
    "Record",
    "Table",
    "Text",
    "Whole",
]
