"""The steps of recognition in their order."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from deap_supply.tables.formats.book import GUIDE, Book
from deap_supply.tables.layouts.lists import header_row
from deap_supply.tables.own import own_name
from deap_supply.tables.reading import OUR_NAME
from deap_supply.tables.recognition import depots, lanes, lists, loads, pairs, settings, textbook
from deap_supply.tables.recognition.blocks import blocks
from deap_supply.tables.recognition.found import Found, share
from deap_supply.tables.recognition.headers import BY_WORD, matched
from deap_supply.tables.recognition.renaming import in_our_names
from deap_supply.tables.recognition.scene import Match, Scene
from deap_supply.tables.recognition.vocabulary import Vocabulary
from deap_supply.tables.recognition.wishes import MAPPED, Wishes
from deap_supply.tables.sheet import Grid, cell_name, filled
from deap_supply.tables.table import Record, Table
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
    return Recognised(in_our_names(scene), scene.faults, evidence, missing)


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
    loads.find_load,
    loads.pair_loads,
    settings.name_periods,
)
