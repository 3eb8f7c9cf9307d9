"""Finding the depot, which people call by its own name, mark in a column, or keep in a table apart."""

from deap_supply.tables.columns import is_blank
from deap_supply.tables.formats.book import Entry
from deap_supply.tables.labels import declared
from deap_supply.tables.recognition.found import Found, name_of
from deap_supply.tables.recognition.headers import BY_NAMES, is_used_elsewhere, matched, spare
from deap_supply.tables.recognition.scene import Match, Scene
from deap_supply.tables.recognition.vocabulary import IDENTIFIERS
from deap_supply.tables.recognition.words import Fit, fit, label_of, longest_within
from deap_supply.tables.sheet import cell_at


def set_depots_aside(scene: Scene) -> None:
    """So that a table of depots is no rival to that of the stops."""
    for parameter in scene.vocabulary.bases.values():
        words = scene.vocabulary.of_parameter(parameter)
        for found in list(scene.free):
            labels = [found.titles[0], found.title_of(found.side)]
            is_called = any(fit(label, words, IDENTIFIERS) >= Fit.BARE for label in labels)
            has_place = any(name in ("x", "latitude") for at in found.indices for name in _values(found, at, scene))
            if is_called and has_place and (len(found.body) == 1 or is_used_elsewhere(found, found.side, scene)):
                scene.cut(found, [])
                scene.bases.append(found)


def _values(found: Found, index: int, scene: Scene) -> list[str]:
    called = [name for _, name in scene.vocabulary.values_called(found.title_of(index))]
    return [*called, *label_of(str(found.title_of(index))).bare[-1:]]


def find_depot(scene: Scene) -> None:
    for table, parameter in scene.vocabulary.bases.items():
        if not (matches := scene.matches(table)):
            scene.free += scene.bases
            continue
        stops, key = matches[0], scene.vocabulary.key_of(table)
        if (index := stops.index_of(key)) is None or stops.found.sheet in scene.book.kept:
            scene.free += scene.bases
            continue
        added = [name for found in scene.bases for name in _add_rows(stops, matched(found, table, scene), scene)]
        _find_places(stops, index, scene)
        is_given = any(declared(label, [parameter]) and not is_blank(e.cell) for label, e in scene.entries.items())
        default = scene.vocabulary.record.columns[parameter].default
        others = [*scene.free, *(match.found for match in scene.taken if match.table != table)]
        if is_given or default in _texts(stops.found, [index]).union(*(_texts(f, f.texts[:2]) for f in others)):
            continue
        for names, why in ((added, "it has a table of its own"), *_candidates(stops, index, parameter, scene)):
            if len(names) == 1:
                scene.entries[parameter] = Entry(stops.found.grid.place, names[0])
                scene.note(stops.found, f"the name {names[0]!r}", f"the {parameter}", why, table)
            if names:
                break


def _texts(found: Found, indices: list[int]) -> set[str]:
    return {cell.strip() for at in indices for cell in found.cells(at) if isinstance(cell, str)}


def _candidates(stops: Match, index: int, parameter: str, scene: Scene) -> list[tuple[list[object], str]]:
    found, words = stops.found, scene.vocabulary.of_parameter(parameter)
    names = found.cells(index)
    marked = []
    for at in (at for at in spare(stops) if at in found.texts and (len(names) < 5 or not found.is_unique(at))):
        if some := [name for name, cell in zip(names, found.cells(at), strict=True) if fit(cell, words) >= Fit.BARE]:
            marked += some
            if len(some) == 1:
                stops.take(at, "", f"the mark of the {parameter}", 0)
    loads = [found.cells(at) for at, name in stops.columns.items() if name == "demand"]
    idle = [row for row, cell in enumerate(loads[0] if loads else ()) if not str(cell or "").strip("0.,- ")]
    is_first_idle = idle == [0] and len(names) > 2
    others = [cell for other in scene.free for at in other.texts[:2] for cell in dict.fromkeys(other.cells(at))]
    everywhere = list(dict.fromkeys(cell for cell in [*names, *others] if isinstance(cell, str)))
    return [
        (marked, "its row says so"),
        ([name for name in everywhere if fit(name, words) >= Fit.BARE], "a word for it"),
        ([name for name in everywhere if longest_within(name, [frozenset([parameter])])], "its name says so"),
        (names[:1] if is_first_idle else [], "it comes first, and alone has no demand"),
    ]


def _add_rows(stops: Match, depots: Match, scene: Scene) -> list[object]:
    """Puts the depots above the stops, each cell in the column of its meaning. Returns their names."""
    found, key = stops.found, scene.vocabulary.key_of(stops.table)
    grid, header = found.grid, list(found.header) + [None] * (found.indices[-1] + 1 - len(found.header))
    for at, name in depots.columns.items():
        if name and not stops.has(name):
            stops.take(len(header), name, depots.reasons[at], 0)
            header.append(depots.found.title_of(at))
    source = {at: depots.index_of(name) for at, name in stops.columns.items() if name}
    rows = [
        [None if (there := source.get(at)) is None else cell_at(row, there) for at in range(len(header))]
        for row in depots.found.grid.rows[depots.found.top + 1 :]
    ]
    index = stops.index_of(key) or 0
    if not depots.has(key):
        parameter = scene.vocabulary.bases[stops.table]
        rows[0][index] = entry.cell if (entry := scene.entries.get(parameter)) else scene.base_name(parameter)
    scene.note(depots.found, f"table {depots.found.titles[0]!r}", f"rows of {stops.table}", "it lists depots")
    for at in spare(depots):
        scene.leave(depots.found, at, stops.table)
    scene.faults += depots.faults
    scene.used_up.add(depots.found.sheet)
    top = found.top + 1
    grid = grid._replace(
        rows=[*grid.rows[: found.top], header, *rows, *grid.rows[top:]],
        numbers=[*grid.numbers[:top], *depots.found.grid.numbers[depots.found.top + 1 :], *grid.numbers[top:]],
        positions=[grid.position(min(at, found.indices[-1])) for at in range(len(header))],
    )
    stops.found = Found(found.label, found.sheet, grid, found.top, found.titles)
    return [row[index] for row in rows]


def _find_places(stops: Match, key: int, scene: Scene) -> None:
    """Where the table of distances has the names of another column than the key, that column is the place."""
    keys = [key for kind in scene.vocabulary.kinds.values() for key in kind.key_columns().values()]
    paths = [path for each in keys for path in getattr(each, "also", ())[:1] if path.startswith(f"{stops.table}.")]
    if not paths or stops.has(name := paths[0].partition(".")[2]) or is_used_elsewhere(stops.found, key, scene):
        return
    for at in spare(stops):
        names = stops.found.names(at) if at in stops.found.texts else frozenset()
        tables = [*scene.free, *(m.found for m in scene.taken if scene.vocabulary.kinds[m.table].is_square())]
        if len(names) > 1 and any(
            names <= frozenset(map(name_of, other.header)).union(*map(other.names, other.texts[:2])) for other in tables
        ):
            stops.take(at, name, BY_NAMES, 1)
            return
