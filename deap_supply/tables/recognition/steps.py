"""The steps of recognition in their order, and the book in our names that they give."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from deap_supply.tables.columns import is_blank
from deap_supply.tables.formats.book import GUIDE, Book
from deap_supply.tables.labels import declared, tidy
from deap_supply.tables.layouts.lists import counts_rows, header_row, is_index_header
from deap_supply.tables.own import own_name
from deap_supply.tables.reading import OUR_NAME
from deap_supply.tables.recognition import depots, lanes, lists, pairs, settings, textbook
from deap_supply.tables.recognition.blocks import blocks
from deap_supply.tables.recognition.found import Found, is_amount, name_of, share
from deap_supply.tables.recognition.headers import BY_WORD, matched, spare
from deap_supply.tables.recognition.scene import Match, Scene
from deap_supply.tables.recognition.vocabulary import Vocabulary
from deap_supply.tables.recognition.wishes import MAPPED, Wishes
from deap_supply.tables.recognition.words import label_of
from deap_supply.tables.sheet import Grid, Sheet, cell_name, filled
from deap_supply.tables.table import Record, Table
from deap_supply.tables.units import VOLUME, measure_in, parsed
from deap_supply.tables.validation.own_tables import own_part
from deap_supply.tables.validation.parts import Part, named_by_formulas, parts_in


class Recognised(NamedTuple):
    """The book in our names, the `faults` that ask the user to choose, and how well the model explains the book."""

    book: Book
    faults: list[str]
    evidence: float
    missing: list[str]


def recognise(book: Book, kinds: Mapping[str, type[Table]], record: type[Record]) -> Recognised:
    vocabulary = Vocabulary.of(kinds, record)
    wishes = Wishes(book, vocabulary)
    scene = Scene(wishes.book, vocabulary, wishes, named_by_formulas(book, kinds), dict(wishes.book.entries))
    for step in STEPS:
        step(scene)
    found = {match.table for match in scene.taken} | {part.table for part in parts_in(book, kinds)}
    missing = [table for table, kind in kinds.items() if not kind.optional and table not in found]
    own = [match for match in scene.taken if not kinds[match.table].formula_columns()]
    evidence = sum(_evidence(match, scene) for match in own if match.reasons or match.across)
    evidence += scene.parameters_found + 3 * len(scene.bases)
    return Recognised(_in_our_names(scene), scene.faults, evidence, missing)


def _evidence(match: Match, scene: Scene) -> float:
    """A word of the model's says more for it than a column that merely holds names. Unknown names say nothing."""
    keys = [key for key in scene.vocabulary.kinds[match.table].key_columns() if match.has(key)]
    shares = [share(match.names_of(key), known) for key in keys if (known := scene.known(match.table, key))]
    words = sum(reason in (OUR_NAME, BY_WORD, MAPPED) for reason in match.reasons.values())
    return (2 + len(match.columns) + 2 * bool(match.across) + 0.5 * words) * (0.5 + min(shares, default=1) / 2)


def _take_named_sheets(scene: Scene) -> None:
    """Those that the user has mapped, and those that have a table's name. The others are cut into free blocks."""
    book, vocabulary, kinds = scene.book, scene.vocabulary, scene.vocabulary.all_kinds
    parts = {label: part for part, labels in parts_in(book, kinds).items() for label in labels}
    wished = {Part(wish.table) for label in book.sheets if (wish := scene.wishes.of(label)) and not wish.column}
    claims: list[tuple[Found, Part, str]] = []
    for label, grid in book.sheets.items():
        if not isinstance(grid, Grid) or not grid.rows or grid.faults or label == GUIDE:
            continue
        part, wish = parts.get(label), scene.wishes.of(label)
        if part and not wish and part not in wished and part.table in vocabulary.kinds:
            found = Found.of(label, label, grid, vocabulary.is_header, grid.title or label)
            top, names = header_row(grid, kinds[part.table].columns)
            found.top = top if names and len(filled(grid.rows[top])) >= len(filled(found.header)) else found.top
            claims.append((found, part, OUR_NAME))
        elif wish or not (part or grid.is_hidden or label in book.kept or _is_own(label, scene)):
            for found in _blocks(label, grid, scene, is_whole=bool(wish and (wish.table or wish.is_to_leave))):
                wish = scene.wishes.of(found.titles[0])
                if wish and wish.table in vocabulary.kinds and (wish.column != wish.table or label == found.label):
                    column = wish.column if wish.column in kinds[wish.table].value_columns() else None
                    claims.append((found, Part(wish.table, column), MAPPED))
                elif wish and wish.is_to_leave:
                    scene.wishes.granted.add(wish)
                    scene.left.append(found)
                else:
                    scene.free.append(found)
    for found, part, why in sorted(claims, key=lambda claim: list(kinds).index(claim[1].table)):
        is_kept = found.sheet in book.kept
        match = matched(found if is_kept else textbook.split_windows(found, scene), part.table, scene)
        if is_kept:
            match.columns = {at: name for at, name in match.columns.items() if match.reasons[at] == OUR_NAME}
            match.faults = []
        match.why, match.value = why, part.column
        if why == MAPPED and (wish := scene.wishes.of(found.titles[0])):
            scene.wishes.granted.add(wish)
            match.unit = wish.unit
        scene.take(match)


def _is_own(label: str, scene: Scene) -> bool:
    part = own_part(label, scene.vocabulary.all_kinds)
    return own_name(label) in scene.named or (part is not None and part.column in scene.named)


def _blocks(label: str, grid: Grid, scene: Scene, is_whole: bool) -> Iterator[Found]:
    vocabulary, name = scene.vocabulary, grid.title or label
    parts = [grid] if is_whole else blocks(grid, vocabulary.is_parameter)
    for part in parts:
        corner = cell_name(part.numbers[0], part.position(filled(part.rows[0])[0])) if filled(part.rows[0]) else ""
        if len(parts) == 1:
            found = Found.of(label, label, grid, vocabulary.is_header, name)
        else:
            part = part._replace(place=f"{grid.place}, table at {corner}")
            found = Found.of(f"{label}_{corner}".lower(), label, part, vocabulary.is_header, name)
            found.titles = found.titles if found.titles[1:] else [f"{name} {corner}"]
        if found.indices:
            yield textbook.split_windows(found, scene)


def _pair_loads(scene: Scene) -> None:
    """Where orders have only a volume and vehicles only a capacity, that capacity is for the volume."""
    given = {
        (match, unit): at
        for match in scene.taken
        for at, name in match.columns.items()
        if name and (unit := scene.vocabulary.kinds[match.table].columns[name].unit) in ("load", "volume")
    }
    if sorted(unit for _, unit in given) != ["load", "volume"] or len({match for match, _ in given}) < 2:
        return
    ((match, index),) = [(match, at) for (match, unit), at in given.items() if unit == "load"]
    stated = parsed(label_of(str(match.found.title_of(index))).unit).above
    columns = scene.vocabulary.kinds[match.table].columns
    if (measure_in(stated, VOLUME) or not stated) and match.found.sheet not in scene.book.kept and "volume" in columns:
        match.take(index, "volume", "the other table has only volumes", 0)


STEPS: tuple[Callable[[Scene], None], ...] = (
    _take_named_sheets,
    settings.take_parameters,
    textbook.cut_margins,
    textbook.cut_by_type,
    depots.set_depots_aside,
    lists.take_lists,
    depots.find_depot,
    lanes.list_sites_of_lanes,
    lanes.cut_by_level,
    pairs.take_pairs,
    pairs.ask_for_amounts,
    _pair_loads,
    settings.name_periods,
)


def _in_our_names(scene: Scene) -> Book:
    """A sheet of which nothing was taken stays whole. Of the others, each block that is left is a table."""
    book, kinds = scene.book, scene.vocabulary.all_kinds
    touched = scene.used_up | {match.found.sheet for match in scene.taken}
    sheets: dict[str, Grid | Sheet] = {label: grid for label, grid in book.sheets.items() if label not in touched}
    sheets |= {tidy(found.label): found.grid for found in [*scene.free, *scene.left] if found.sheet in touched | {""}}
    left = {found.sheet for found in scene.left}
    roles = {
        label: (part.table, part.column)
        for part, labels in parts_in(book, kinds).items()
        for label in labels
        if label in sheets and label not in left and not any(m.why == MAPPED for m in scene.matches(part.table))
    }
    for match in scene.taken:
        sheets[match.found.label] = _renamed(match, scene)
        is_main = match.across and match.why != OUR_NAME and [match.value] == kinds[match.table].value_columns()[:1]
        is_first = is_main and not any(role == (match.table, None) for role in roles.values())
        roles[match.found.label] = (match.table, None if is_first else match.value)
        scene.faults += match.faults
    headers = [str(cell) for m in scene.taken for cell in m.found.header[:50] if isinstance(cell, str)]
    headers += [str(cell) for found in scene.free for cell in found.header[:50] if isinstance(cell, str)]
    unmet = list(scene.wishes.unmet(list(dict.fromkeys([*headers, *book.sheets, *book.entries]))))
    scene.faults += [*scene.wishes.faults, *(message for message, is_fault in unmet if is_fault)]
    return replace(
        book,
        entries=scene.entries,
        sheets=sheets,
        roles=roles,
        notes=[*book.notes, *(message for message, is_fault in unmet if not is_fault)],
        reading=[*book.reading, *scene.wishes.notes, *scene.notes, *scene.unused],
        left=[tidy(found.label) for found in scene.left],
    )


def _renamed(match: Match, scene: Scene) -> Grid:
    """The block with our names in its header. Each keeps the unit that the user's stated."""
    found, kind = match.found, scene.vocabulary.kinds[match.table]
    read_as = match.table + f".{match.value}" * bool(match.value and match.across)
    scene.note(found, f"{'matrix' if match.across else 'table'} {found.titles[0]!r}", read_as, match.why, match.table)
    header, theirs, left = dict[int, object](), dict[str, str](), []
    for at, name in sorted(match.columns.items()):
        label, why = found.title_of(at), match.reasons.get(at, OUR_NAME)
        wish = scene.wishes.of(label, found.sheet, *found.titles) if why == MAPPED else None
        scene.wishes.granted |= {wish} if wish else set()
        if not name:
            header[at] = f"own {label}" if declared(label, kind.columns) else label
            left.append(str(header[at]).strip())
        elif match.why == OUR_NAME and name in kind.key_columns() and _is_headless(match, at, scene):
            continue  # the validation knows the layouts in which a key has no header
        elif not match.across or len(match.columns) > 1:
            theirs[name] = name if is_blank(label) else str(label)
            what = "the column without a header" if is_blank(label) else f"column {label!r}"
            scene.note(found, what, f"{match.table}.{name}", why, match.table)
            if why != OUR_NAME:
                unit = (wish and wish.unit) or ("" if name in kind.key_columns() else _unit(match, at))
                header[at] = f"{name} ({unit})" if unit else name
    for at in spare(match):
        if is_index_header(label := found.title_of(at)) and not is_blank(label) and counts_rows(found.sample(at)):
            scene.note(found, f"column {label!r}", "row numbers", "it only counts the rows", match.table)
    if match.across and len(match.columns) == 1 and _needs_corner(match, scene):
        ((side, key),) = match.columns.items()
        match.unit = match.unit or label_of(str(found.title_of(side) or "")).unit
        header[side] = f"{key} \\ {match.across}"
    grid = found.grid.with_header(found.top, header) if header else found.grid
    if match.table in scene.vocabulary.lists and match.why != OUR_NAME and len(found.body) == 1:
        grid = _with_name(grid, match, scene)
    label = found.titles[0] if match.across else ""
    return grid._replace(unit=match.unit, theirs=theirs | ({match.value or "": label} if label else {}), left=left)


def _is_headless(match: Match, index: int, scene: Scene) -> bool:
    label, key = match.found.title_of(index), match.columns[index]
    return is_blank(label) or is_amount(label) or name_of(label) in scene.known(match.table, key)


def _unit(match: Match, index: int) -> str:
    """That of the header, or for a column that its table's title names, of the title."""
    label = match.found.title_of(index)
    unit = label_of(label).unit if isinstance(label, str) else ""
    is_titled = match.reasons[index] == "by the table's title"
    return unit or (label_of(match.found.titles[0]).unit if is_titled else "")


def _needs_corner(match: Match, scene: Scene) -> bool:
    """Where margins or a word in the corner have told which way round a matrix is, since its names may not."""
    is_square = scene.vocabulary.kinds[match.table].is_square()
    (side,) = match.columns
    return not is_square and (any(match.found.ends) or match.reasons.get(side) in (BY_WORD, MAPPED))


def _with_name(grid: Grid, match: Match, scene: Scene) -> Grid:
    """The one type of vehicle needs no name of its own."""
    if match.has(key := scene.vocabulary.key_of(match.table)):
        return grid
    width = max(map(len, grid.rows))
    rows = [[*row, *[None] * (width - len(row)), key] for row in grid.rows[match.found.top :]]
    positions = [grid.position(min(at, width - 1)) for at in range(width + 1)]
    return grid._replace(rows=rows, numbers=grid.numbers[match.found.top :], positions=positions)
