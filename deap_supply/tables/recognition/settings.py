"""Parameters under other names or on other sheets, and those that follow from the tables."""

from contextlib import suppress

from deap_supply.errors import InputError, listed, shown
from deap_supply.tables.columns import CellError, Period, is_blank
from deap_supply.tables.formats.book import PARAMETERS, Entry, entries_in
from deap_supply.tables.labels import declared, tidy
from deap_supply.tables.layouts.margins import is_summary
from deap_supply.tables.own import own_name
from deap_supply.tables.periods import PERIOD_NAMES, PERIODS, SEPARATOR, in_order, split_names, when
from deap_supply.tables.reading import NOT_USED, OUR_NAME, Note, map_hint
from deap_supply.tables.recognition.found import Found, is_amount
from deap_supply.tables.recognition.headers import BY_WORD
from deap_supply.tables.recognition.scene import Scene
from deap_supply.tables.recognition.wishes import MAPPED
from deap_supply.tables.recognition.words import Fit, fit, is_stale, label_of, longest_within, phrases
from deap_supply.tables.sheet import Grid

_TITLES = phrases("parameter, setting, assumption, general, config, configuration, option, constant, param")
_OWNERS = ("manufacturer", "plant", "factory", "our", "finished", "product", "assembly")
_MOST_ROWS = 100


def take_parameters(scene: Scene) -> None:
    """In `parameters` an unknown name is a fault, as it always was. On another sheet it is merely not used."""
    given, loose = scene.entries, dict[str, Entry]()
    for found in list(scene.free):
        if (entries := _entries(found, scene)) is not None:
            loose |= entries
            scene.cut(found, [])
            scene.used_up.add(found.sheet)
    if PARAMETERS in scene.book.kept and not loose:
        return
    overridden = {tidy(name) for name in scene.book.overrides}
    columns = scene.vocabulary.record.columns
    scene.entries = {label: entry for label, entry in given.items() if label in overridden}
    ours = {name for label in given if (name := declared(label, columns)) and not scene.wishes.of(label)}
    others, labels = dict[str, Entry](), dict[str, str]()
    for is_loose, label, entry in [(False, *each) for each in given.items()] + [
        (True, *each) for each in loose.items()
    ]:
        name, why = _meaning(label, scene)
        if label in overridden and not is_loose:
            continue
        if name in overridden:
            continue
        if name in labels and why != OUR_NAME and name not in ours:
            hints = f"{map_hint(labels[name], name)} or {map_hint(label, name)}"
            scene.faults.append(
                f"{entry.place}: {labels[name]!r} and {label!r} may each be {name!r}; choose by {hints}"
            )
        elif name and (why != BY_WORD or name not in ours) and not (is_loose and name in scene.entries):
            wish, labels[name] = scene.wishes.of(label), label
            unit = entry.unit if why == OUR_NAME else (wish and wish.unit) or entry.unit or label_of(label).unit
            scene.entries[label if why == OUR_NAME and not is_loose else name] = entry._replace(unit=unit)
            scene.notes.append(Note(entry.place, f"parameter {label!r}", name, why, PARAMETERS))
            scene.parameters_found += 1
        elif why == MAPPED:
            scene.notes.append(Note(entry.place, f"parameter {label!r}", NOT_USED, MAPPED, PARAMETERS))
        elif own_name(label) in scene.named or (label in ("model", "format") and not is_loose):
            scene.entries[label] = entry
        else:
            others[label] = entry
    for label in _as_rows(others, scene):
        if label in given:
            scene.entries[label] = others[label]
        else:
            scene.unused.append(Note(others[label].place, f"parameter {label!r}", NOT_USED, "", PARAMETERS))


def _meaning(label: str, scene: Scene) -> tuple[str, str]:
    vocabulary = scene.vocabulary
    columns = vocabulary.record.columns
    if (wish := scene.wishes.of(label)) and (wish.is_to_leave or wish.column in columns):
        scene.wishes.granted.add(wish)
        return wish.column, MAPPED
    if name := declared(label, columns):
        return name, OUR_NAME
    words = {name: vocabulary.of_parameter(name) for name in columns if not _is_wished(name, scene)}
    fits = {name: (fit(label, each, _OWNERS), longest_within(label, each)) for name, each in words.items()}
    best = max(fits, key=fits.__getitem__, default="")
    least = Fit.ENDING if best and columns[best].default is None else Fit.BARE
    return (best, BY_WORD) if best and fits[best][0] >= least and own_name(label) not in scene.named else ("", "")


def _is_wished(name: str, scene: Scene) -> bool:
    return any(wish.column == name and wish.table in ("", PARAMETERS) for wish in scene.wishes.all)


def _entries(found: Found, scene: Scene) -> dict[str, Entry] | None:
    """A block's labels and values, if they are parameters."""
    wish = scene.wishes.of(found.titles[0])
    is_wished = wish is not None and wish.table == PARAMETERS
    if not is_wished and (len(found.grid.rows) > _MOST_ROWS or is_stale(found.titles[0])):
        return None
    with suppress(InputError, IndexError):
        entries = entries_in(found.grid)
        known = [label for label in entries if _meaning(label, scene)[0] or _table_of(label, scene)]
        if entries and next(iter(entries)) not in known and not is_amount(next(iter(entries.values())).cell):
            entries.pop(next(iter(entries)))  # a header in other words
        has_title = any(longest_within(title, _TITLES) for title in found.titles[:1])
        numbers = [at for at in found.indices if found.share_of_amounts(at) > 0.5]
        is_narrow = len(numbers) <= 1 and sum(map(scene.vocabulary.is_header, found.header)) < 2
        is_row = len(found.body) == 1 and all(_meaning(label, scene)[0] for label in entries)
        if is_wished or (known and (has_title or ((is_narrow or is_row) and 2 * len(known) >= len(entries)))):
            scene.wishes.granted |= {wish} if wish else set()
            return {label: entry for label, entry in entries.items() if not is_blank(entry.cell)}
    return None


def _table_of(label: str, scene: Scene) -> str:
    """For "Vehicle capacity" or "Depot latitude", the word for the thing that it describes."""
    vocabulary = scene.vocabulary
    for table in vocabulary.lists:
        base = vocabulary.bases.get(table)
        things = {base: vocabulary.of_parameter(base)} if base else {table: vocabulary.of_table(table)}
        for thing, words in things.items() if base or not scene.matches(table) else ():
            owners = {word for each in words for word in each}
            columns = [vocabulary.of_column(table, name) for name in vocabulary.kinds[table].value_columns()]
            wish = scene.wishes.of(label)
            is_wished = wish is not None and wish.table == table
            if is_wished or (longest_within(label, words) and any(fit(label, c, owners) >= Fit.BARE for c in columns)):
                return thing
    return ""


def _as_rows(entries: dict[str, Entry], scene: Scene) -> list[str]:
    """Parameters that describe the one type of vehicle, or the depot, become a row. Returns the other labels."""
    things = {label: _table_of(label, scene) for label in entries}
    for thing in dict.fromkeys(filter(None, things.values())):
        labels = [label for label in entries if things[label] == thing]
        header = [
            f"{label} ({unit})" if (unit := entries[label].unit) and unit not in label else label for label in labels
        ]
        place = entries[labels[0]].place.partition(", row")[0].partition(", parameter")[0]
        grid = Grid.of(place, [header, [entries[label].cell for label in labels]])
        scene.free.append(Found(f"{thing}_among_the_parameters", "", grid, 0, [thing]))
    return [label for label in entries if not things[label]]


def name_periods(scene: Scene) -> None:
    """Sets `period_names` from the months, weeks or dates in the tables, and `periods` if it is not given."""
    columns = scene.vocabulary.record.columns
    given = {declared(label, columns): entry for label, entry in scene.entries.items() if not is_blank(entry.cell)}
    if PERIODS not in columns:
        return
    tables = [_periods_of(scene, at) for at in range(len(scene.taken))]
    cells = [cell for each in sorted(tables, key=len, reverse=True) for cell in each]
    count = when(given[PERIODS].cell) if PERIODS in given else None
    place = next((m.found.grid.place for m, each in zip(scene.taken, tables, strict=True) if each), scene.book.source)
    names = list(split_names(str(given[PERIOD_NAMES].cell))) if PERIOD_NAMES in given else []
    try:
        if not names and PERIOD_NAMES in columns and (names := in_order(cells, count.at if count else None)):
            scene.entries[PERIOD_NAMES] = Entry(place, SEPARATOR.join(names))
            scene.notes.append(
                Note(place, f"the periods {listed(names)}", f"1 to {len(names)}", "in the calendar's order")
            )
    except CellError as error:
        scene.faults.append(f"{place}: {error}")
    last = len(names) or max((found.at for cell in cells if (found := when(cell))), default=0)
    if PERIODS not in given and last:
        scene.entries[PERIODS] = Entry(place, last)
        scene.notes.append(
            Note(
                place,
                f"the last period, {shown(names[-1] if names else last)},",
                f"{PERIODS} = {last}",
                "no parameter gives it",
            )
        )


def _periods_of(scene: Scene, at: int) -> list[object]:
    match = scene.taken[at]
    for key, column in scene.vocabulary.kinds[match.table].key_columns().items():
        if isinstance(column, Period) and match.has(key):
            index = match.index_of(key)
            cells = [match.found.title_of(at) for at in match.tops] if index is None else match.found.cells(index)
            return [cell for cell in dict.fromkeys(cells) if not (is_blank(cell) or is_summary(cell))]
    return []
