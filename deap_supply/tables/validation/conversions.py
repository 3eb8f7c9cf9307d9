"""Bringing columns that state different units to one. Where that is not sure, the user is asked."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import inf
from typing import NamedTuple

from deap_supply.tables.clock import minutes, readings
from deap_supply.tables.columns import Numeric, is_blank
from deap_supply.tables.formats.book import PARAMETERS, Entry
from deap_supply.tables.labels import power_of
from deap_supply.tables.reading import Note, map_hint
from deap_supply.tables.sheet import Sheet
from deap_supply.tables.table import Record, Table
from deap_supply.tables.units import (
    COUNT,
    LENGTH,
    MASS,
    MEASURES,
    MONEY,
    PERIOD,
    TIME,
    VOLUME,
    Measure,
    measure_in,
    parsed,
    ratio,
)
from deap_supply.tables.validation.findings import Findings

# Columns whose declared units begin with the same word form a family, and must be in one measure.
_FAMILIES = {
    "time": (TIME,),
    "distance": (LENGTH,),
    "load": (MASS, VOLUME, COUNT),
    "units": (MASS, VOLUME, COUNT),
    "weight": (MASS,),
    "volume": (VOLUME, COUNT),
    "money": (MONEY,),
}
_SAMPLE = 1000


class Given(NamedTuple):
    """A numeric column or parameter as the source has it. `label` is what `--map` would call it."""

    table: str
    name: str
    place: str
    label: str
    declared: str  # the column's own unit
    per: str
    is_limit: bool
    unit: str
    cells: Sequence[object]

    @property
    def family(self) -> str:
        return self.declared.partition(" ")[0]

    @property
    def is_yearly(self) -> bool:
        return self.declared.endswith("a year")


class Use(NamedTuple):
    """A column's part in a family: as an amount of it (`power` 1), or as something for each of it (-1)."""

    given: Given
    power: int
    measure: Measure | None


def given_in(
    kinds: Mapping[str, type[Table]], sheets: Mapping[str, Sheet], record: type[Record], entries: Mapping[str, Entry]
) -> Iterator[Given]:
    for table, sheet in sheets.items():
        for name, column in kinds[table].declared_columns().items():
            if isinstance(column, Numeric) and name in sheet.columns:
                place = f"{sheet.origin.elsewhere.get(name, sheet.origin).place}, column {name}"
                about = column.unit, column.per, column.default == inf, sheet.units.get(name, "")
                yield Given(table, name, place, sheet.theirs.get(name, name), *about, sheet.columns[name])
    for name, entry in entries.items():
        if isinstance(each := record.columns.get(name), Numeric):
            about = each.unit, each.per, each.default == inf, entry.unit
            yield Given(PARAMETERS, name, entry.place, name, *about, [entry.cell])


def factors(
    columns: Sequence[Given], has_clock: bool, period: str, findings: Findings
) -> dict[tuple[str, str], Fraction]:
    """What to multiply each column by, beyond the thousands that its header states. `period` is a period's length."""
    columns = [given for given in columns if _has_amounts(given)]
    result = {(given.table, given.name): _own_factor(given) for given in columns}
    fixed, targets = _fixed_measures(columns, has_clock, period), defaultdict[tuple[str, str], list[str]](list)
    for family, uses in _uses(columns).items():
        for use, target, factor in _converted(family, uses, fixed.get(family), findings):
            result[use.given.table, use.given.name] *= factor**use.power
            targets[use.given.table, use.given.name].append(f"{'in' if use.power > 0 else 'per'} {target.name}")
    for given in columns:
        if (factor := result[given.table, given.name]) != 1:
            read_as = " ".join([given.name, *targets[given.table, given.name]])
            why = f"multiplied by {float(factor):,.6g}"
            findings.reading.append(Note(given.place, f"the unit {given.unit!r}", read_as, why, given.table))
    return result


def _has_amounts(given: Given) -> bool:
    """Zeros are the same in any unit, and a time of day brings its own."""
    return any(
        not is_blank(cell) and str(cell).strip("0., ") and minutes(cell) is None and not readings(cell)
        for cell in given.cells[: _SAMPLE if not given.unit else None]
    )


def _own_factor(given: Given) -> Fraction:
    """For what a unit says by itself: a price per 100, a speed per second, or an M that cannot be metres."""
    unit = parsed(given.unit)
    factor = Fraction(1, unit.per_count if given.per else 1)
    if given.declared.endswith("an hour") and (span := measure_in(unit.below, TIME)):
        factor *= 60 / span.size
    is_millions = unit.above[:1] == ("m",) and given.family in ("money", "units") and not power_of(given.unit)
    return factor * 10**6 if is_millions else factor


def _fixed_measures(columns: Sequence[Given], has_clock: bool, period: str) -> dict[str, Measure]:
    """Clocks and speeds give minutes, and latitudes give kilometres unless a table has the distances."""
    units = {given.declared for given in columns}
    fixed = {"time": MEASURES[TIME]["minutes"]} if has_clock or "distance an hour" in units else {}
    if "degrees" in units and not any(given.name == "distance" for given in columns):
        fixed["distance"] = MEASURES[LENGTH]["km"]
    return fixed | ({PERIOD: MEASURES[PERIOD][period]} if period in MEASURES[PERIOD] else {})


def _uses(columns: Sequence[Given]) -> Mapping[str, list[Use]]:
    uses, has_years = defaultdict[str, list[Use]](list), any(given.is_yearly for given in columns)
    for given in columns:
        unit = parsed(given.unit)
        if given.family in _FAMILIES:
            uses[given.family].append(Use(given, 1, measure_in(unit.above, *_FAMILIES[given.family])))
        for family in given.per.split():
            uses[family].append(Use(given, -1, measure_in(unit.below, *_FAMILIES[family])))
        span = measure_in(unit.below, PERIOD)
        is_flow = given.family in ("units", "money") and (span is not None or not given.per)
        if given.is_yearly if has_years else is_flow:
            uses[PERIOD].append(Use(given, -1, span))
    return uses


def _converted(
    family: str, uses: Sequence[Use], fixed: Measure | None, findings: Findings
) -> Iterator[tuple[Use, Measure, Fraction]]:
    stated = [(use, use.measure) for use in sorted(uses, key=_precedence) if use.measure]
    if not stated:
        return
    amounts = {measure for use, measure in stated if use.power == stated[0][0].power}
    if family == PERIOD and uses[0].given.is_yearly and any(use.measure != stated[0][1] for use in uses):
        fixed = MEASURES[PERIOD]["year"]  # which is what a column without a unit is declared to have
    target = fixed or next((measure for measure in amounts if measure.name == "minutes"), stated[0][1])
    if len(amounts) > 1 and not fixed and family != "money":
        names = " and ".join(sorted(measure.name for measure in amounts))
        for given, power, _ in (use for use in uses if not use.measure):
            hint = map_hint(given.label, f"{given.name} ({'per ' * (power < 0)}{target.name})")
            findings.faults.append(
                f"{given.place}: other columns have {names}, but this one does not say which it has; "
                f"add that to its header, or say it by {hint}"
            )
    other = "the problem is" if fixed else f"{next(u for u, measure in stated if measure == target).given.place} is"
    for use, measure in stated:
        if (factor := ratio(measure, target)) is None:
            hint = map_hint(use.given.label, f"{use.given.name} ({'per ' * (use.power < 0)}{target.name})")
            findings.faults.append(
                f"{use.given.place}: the unit is {use.given.unit!r}, but {other} "
                f"{'per' if family == PERIOD else 'in'} {target.name}, and no conversion is sure; "
                f"convert the numbers, or if they need none, say {hint}"
            )
        elif factor != 1:
            yield use, target, factor


def _precedence(use: Use) -> tuple[object, ...]:
    """The measure that stays is that of the demand or the distances, rather than that of a limit or a price."""
    given, is_small_change = use.given, use.measure is not None and use.measure.base == "cents"
    return -use.power, is_small_change, given.family == "money", given.is_limit, -len(given.cells)
