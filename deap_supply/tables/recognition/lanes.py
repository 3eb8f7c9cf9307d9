"""Tables of lanes, which may serve all levels of a network at once, and may be all that names a level's sites."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from deap_supply.tables.columns import is_blank
from deap_supply.tables.layouts.margins import is_summary
from deap_supply.tables.layouts.matrix import NO_ROW
from deap_supply.tables.recognition.found import SAMPLE, Found, name_of, share
from deap_supply.tables.recognition.headers import matched
from deap_supply.tables.recognition.scene import Match, Scene
from deap_supply.tables.recognition.vocabulary import ENDS, IDENTIFIERS, STARTS
from deap_supply.tables.recognition.words import Fit, fit, is_stale, longest_within
from deap_supply.tables.sheet import Grid, cell_at


@dataclass
class Link:
    """A block that pairs names: in the columns `start` and `end`, or, without `end`, as a matrix."""

    found: Found
    start: int
    end: int | None = None
    is_directed: bool = False

    @cached_property
    def tops(self) -> list[int]:
        labels = {at: self.found.title_of(at) for at in self.found.indices if at > self.start}
        return [at for at, cell in labels.items() if not (is_blank(cell) or is_summary(cell) or at in self.found.texts)]

    @cached_property
    def starts(self) -> frozenset[str]:
        return self.found.names(self.start)

    @cached_property
    def ends(self) -> frozenset[str]:
        if self.end is None:
            return frozenset(name_of(self.found.title_of(at)) for at in self.tops)
        return self.found.names(self.end)

    @cached_property
    def pairs(self) -> set[tuple[str, str]]:
        """Of a long list, those at its ends and some from all over it."""
        rows, end = self.found.grid.rows[self.found.top + 1 :], self.end or 0
        some = [*rows[:SAMPLE], *rows[:: 1 + len(rows) // (10 * SAMPLE)], *rows[-SAMPLE:]]
        return {(name_of(cell_at(row, self.start)), name_of(cell_at(row, end))) for row in some}

    def touches(self, names: Collection[str]) -> bool:
        return share(names, self.starts | self.ends) >= 0.5

    def joins(self, starts: Collection[str], ends: Collection[str]) -> float:
        """1 if it has lanes from these to those, and a little less if it may be read so the other way round."""
        turned = 0 if self.is_directed else 0.8
        return 1 if self._has(starts, ends) else turned if self._has(ends, starts) else 0

    def _has(self, starts: Collection[str], ends: Collection[str]) -> bool:
        if self.end is None:
            return not (self.starts.isdisjoint(starts) or self.ends.isdisjoint(ends))
        return any(start in starts and end in ends for start, end in self.pairs)


def link_in(found: Found, scene: Scene) -> Link | None:
    vocabulary, labels = scene.vocabulary, {at: found.title_of(at) for at in found.indices[:20]}
    owners = IDENTIFIERS.union(*map(vocabulary.owners, vocabulary.lists))
    start, end = ([at for at in labels if fit(labels[at], words, owners) >= Fit.BARE] for words in (STARTS, ENDS))
    if (
        start
        and end
        and found.share_of_amounts(start[0]) * found.is_unique(start[0]) < 1
        and not _has_clock(found, end[0])
    ):
        return Link(found, start[0], end[0], is_directed=True)
    others = [other for other in [*scene.free, *(match.found for match in scene.taken)] if other is not found]
    matrix = Link(found, found.side)
    elsewhere = frozenset[str]().union(*(other.names(at) for other in others for at in {other.side, *other.texts[:3]}))
    has_corner = len(matrix.tops) > 1 or is_blank(found.title_of(found.side)) or any(found.ends)
    if matrix.tops and has_corner and (any(found.ends) or share(matrix.ends, elsewhere | matrix.starts) >= 0.5):
        return matrix
    for table in vocabulary.lanes:
        match, (one, other) = matched(found, table, scene), vocabulary.kinds[table].key_columns()
        pair = [at for at in (match.index_of(one), match.index_of(other)) if at is not None]
        pair = pair if len(pair) == 2 else [at for at in found.texts if share(found.names(at), elsewhere) >= 0.5]
        pair = pair if len(pair) == 2 or all(map(found.is_unique, found.texts[:2])) else found.texts[:2]
        values = [name for name in vocabulary.kinds[table].value_columns() if match.has(name)]
        own = {name for at in match.found.indices[:20] for _, name in vocabulary.values_called(found.title_of(at))}
        if (
            len(pair) == 2
            and values
            and not any(map(found.is_unique, pair[:1] if own - {*values, "open_cost"} else ()))
        ):
            return Link(found, pair[0], pair[1])
        if len(matrix.tops) > 1 and not own and not values and is_titled_as_lanes(found, table, scene):
            return matrix
    return None


def _has_clock(found: Found, index: int) -> bool:
    """ "From" and "To" may be the ends of a time window."""
    return any(":" in str(cell) for cell in found.sample(index)[:5])


def is_titled_as_lanes(found: Found, table: str, scene: Scene) -> bool:
    vocabulary = scene.vocabulary
    words = vocabulary.of_table(table) | vocabulary.of_column(table, vocabulary.kinds[table].value_columns()[0])
    return any(longest_within(title, words) for title in found.titles)


def list_sites_of_lanes(scene: Scene) -> None:
    """A level that has no table of its own, because its sites have no limits or costs, is listed from the lanes."""
    vocabulary = scene.vocabulary
    links = [link for found in scene.free if not is_stale(found.titles[0]) and (link := link_in(found, scene))]
    if not (vocabulary.lanes and links):
        return
    lists = [scene.listed(table) for table in vocabulary.lists if scene.matches(table)]
    links = [link for link in links if link.end is not None or len(link.tops) > 1 or lists[1:]]
    if not lists or not all(any(link.touches(names) for link in links) for names in lists):
        return  # names differ between the tables, which is a fault to be told
    known = frozenset[str]().union(*lists)
    sources, sinks = ({pair[at] for pair in vocabulary.lanes.values()} for at in (0, 1))
    last = frozenset[str]().union(*(scene.listed(table) for table in sinks - sources))
    sides = [(link.ends, link.starts) if share(link.starts, last) > 0.5 else (link.starts, link.ends) for link in links]
    starts, ends = (frozenset[str]().union(*each) for each in zip(*sides, strict=True))
    between = (starts & ends) - known
    first = (starts - ends) if (starts - ends).isdisjoint(known) else frozenset()
    for tables, names in ((sources & sinks, between), (sources - sinks, first)):
        for table in tables:
            if names and not scene.matches(table):
                _list(table, names, links, scene)


def _list(table: str, names: Collection[str], links: list[Link], scene: Scene) -> None:
    key, spelt = scene.vocabulary.key_of(table), dict[str, object]()
    for link in links:
        ends = link.found.header if link.end is None else link.found.cells(link.end)
        spelt = {name_of(cell): cell for cell in dict.fromkeys([*link.found.cells(link.start), *ends])} | spelt
    grid = Grid.of(links[0].found.grid.place, [[key], *([cell] for name, cell in spelt.items() if name in names)])
    found = Found(f"{table}_of_the_lanes", "", grid, 0, ["the sites that only lanes name"])
    scene.take(Match(found, table, "no table lists them, so they have no limits or costs", columns={0: key}))


def cut_by_level(scene: Scene) -> None:
    """Each lane goes to the table of the levels that its two names are on."""
    lanes = scene.vocabulary.lanes
    levels = {table: scene.listed(table) for pair in lanes.values() for table in pair}
    for found in list(scene.free) if lanes else ():
        if not (link := link_in(found, scene)) or (all(name.isdigit() for name in link.starts) and any(found.ends)):
            continue
        starts, ends = (
            [table for table, names in levels.items() if not names.isdisjoint(side)]
            for side in (link.starts, link.ends)
        )
        is_one_level = all(
            any(share(side, names) == 1 for names in levels.values()) for side in (link.starts, link.ends)
        )
        if len(starts) * len(ends) > 1 and not is_one_level:
            parts = _matrices(link, levels, scene) if link.end is None else _lists(link, link.end, levels, scene)
            for part in parts:
                part.titles = found.titles
            scene.cut(found, parts)


def _lists(link: Link, end: int, levels: dict[str, frozenset[str]], scene: Scene) -> list[Found]:
    """A lane with an unknown name goes where its other name belongs, so that the validation tells of it."""
    found, lanes = link.found, scene.vocabulary.lanes
    columns = found.cells(link.start), found.cells(end)
    starts, ends = (
        {cell: frozenset(t for t, names in levels.items() if name_of(cell) in names) for cell in set(cells)}
        for cells in columns
    )
    groups: dict[tuple[frozenset[str], frozenset[str]], list[int]] = {}
    for row, one, other in zip(found.body, *columns, strict=True):
        groups.setdefault((starts[one], ends[other]), []).append(row)
    rows: dict[str, list[int]] = {}
    for (one_of, other_of), some in sorted(groups.items(), key=lambda each: not all(each[0])):
        fits = {table: (a in one_of) + (b in other_of) + 0.1 * (table in rows) for table, (a, b) in lanes.items()}
        if len(both := [table for table in fits if fits[table] >= 2]) > 1:
            scene.faults.append(
                f"{found.grid.place}, row {found.grid.numbers[some[0]]}: sites of two levels share a name, so this "
                f"lane may be {' or '.join(both)}; rename one, or give each level's lanes a table of their own"
            )
        rows.setdefault(max(fits, key=fits.__getitem__), []).extend(some)
    return [found.part(table, sorted(some)) for table, some in rows.items()]


def _matrices(link: Link, levels: dict[str, frozenset[str]], scene: Scene) -> list[Found]:
    found, cells, parts = link.found, link.found.grid.rows, []

    def level(cell: object) -> str:
        return next((table for table, names in levels.items() if name_of(cell) in names), "")

    rows, columns = dict[str, list[int]](), dict[str, list[int]]()
    for row in (row for row in found.body if not is_summary(cell_at(cells[row], link.start))):
        rows.setdefault(level(cell_at(cells[row], link.start)), []).append(row)
    for at in link.tops:
        columns.setdefault(level(found.title_of(at)), []).append(at)
    for groups in (rows, columns):  # unknown names stay in, to be told by the validation
        strangers = groups.pop("", [])
        groups[max(groups, key=lambda table: len(groups[table]))] += strangers
    for down, some in rows.items():
        for across, tops in columns.items():
            texts = (str(cell_at(cells[row], at) or "").strip() for row in some for at in tops)
            if any(text and text not in NO_ROW and (down != across or text.strip("0.,")) for text in texts):
                parts.append(found.part(f"{down}_to_{across}", some, [link.start, *tops]))
    return parts
