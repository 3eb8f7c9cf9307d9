"""Which blocks list the model's sites, items or vehicles: by their words, and by the lanes between their names."""

from collections.abc import Iterator, Mapping
from itertools import permutations, product

from deap_supply.errors import nearest
from deap_supply.tables.reading import OUR_NAME, map_hint
from deap_supply.tables.recognition.found import Found, share
from deap_supply.tables.recognition.headers import BY_NAMES, BY_WORD, matched
from deap_supply.tables.recognition.lanes import Link, link_in
from deap_supply.tables.recognition.scene import Match, Scene
from deap_supply.tables.recognition.wishes import MAPPED
from deap_supply.tables.recognition.words import Fit, fit, is_stale

_ENOUGH = 3  # evidence from words alone: a title, or a key and one value
_MOST_RIVALS = 5


def take_lists(scene: Scene) -> None:
    """Every way of giving the blocks their roles is weighed as a whole, since a "warehouse" may be any level."""
    vocabulary = scene.vocabulary
    links = [link for found in scene.free if (link := link_in(found, scene))]
    free = [f for f in scene.free if not is_stale(f.titles[0]) and all(f is not link.found for link in links)]
    offers = {table: list(_offers(free, table, links, scene)) for table in vocabulary.lists}
    fixed = {table: scene.matches(table)[0] for table in vocabulary.lists if scene.matches(table)}
    open_tables = [table for table in vocabulary.lists if table not in fixed]
    choices = [[*sorted(offers[table], key=lambda m: -m.score)[:_MOST_RIVALS], None] for table in open_tables]
    ways = [[match for match in way if match] for way in product(*choices)]
    ways = [way for way in ways if len({match.found for match in way}) == len(way)]
    for match in max(ways, key=lambda way: _weight(way, fixed, links, scene)):
        scene.take(match)
    for table in vocabulary.lists:
        for match in offers[table] if scene.matches(table) else ():
            if match.found in scene.free:
                _join(match, scene)


def titled(match: Match, scene: Scene) -> bool:
    words = scene.vocabulary.of_table(match.table)
    return any(fit(title, words, ("list", "master", "info")) >= Fit.WITHIN for title in match.found.titles[:2])


def _offers(free: list[Found], table: str, links: list[Link], scene: Scene) -> Iterator[Match]:
    kind, key = scene.vocabulary.kinds[table], scene.vocabulary.key_of(table)
    needed = [name for name in kind.value_columns() if kind.columns[name].default is None]
    for found in free:
        match = matched(found, table, scene)
        has_title, values = titled(match, scene), sum(map(match.has, kind.value_columns()))
        match.why = "by its title" if has_title else "by its columns"
        match.score += 3 * has_title
        is_linked = any(link.touches(match.names_of(key)) for link in links)
        if not match.has(key) and not (len(found.body) == 1 and values > 1 - has_title):
            continue
        match.score += values > 1 and not kind.optional
        if (match.score >= _ENOUGH and (values or has_title or is_linked)) or (is_linked and scene.vocabulary.lanes):
            match.why = match.why if match.score >= _ENOUGH + 1 or has_title else BY_NAMES
            match.score -= 4 * (1 - sum(map(match.has, needed)) / len(needed)) if needed else 0
            yield match


def _weight(way: list[Match], fixed: Mapping[str, Match], links: list[Link], scene: Scene) -> float:
    vocabulary = scene.vocabulary
    roles = {**fixed, **{match.table: match for match in way}}
    names = {table: match.names_of(vocabulary.key_of(table)) for table, match in roles.items()}
    weight = sum(match.score + 6 * (not vocabulary.kinds[match.table].optional) for match in way)
    weight += 0.2 * (vocabulary.lists[0] in roles) if vocabulary.lanes else 0  # goods come from the first level
    # Two lists of the same sites, such as their capacities and their rents, are one level.
    for one, other in permutations(roles, 2):
        kind, is_numbered = vocabulary.kinds[one], all(name.isdigit() for name in names[one])
        # Goods may be made in the towns where they are sold.
        is_supply = not vocabulary.kinds[other].optional and any(map(roles[one].has, kind.value_columns()))
        is_doubtful = kind.optional and not (is_numbered or is_supply or _is_called_so(roles[one], scene))
        if is_doubtful and share(names[one], names[other]) >= 0.5:
            weight -= 8
    for order, (start, end) in enumerate(vocabulary.lanes.values()):
        if start in roles and end in roles:
            weight += max((link.joins(names[start], names[end]) for link in links), default=0) * (3 - 0.1 * order)
    return weight


def _is_called_so(match: Match, scene: Scene) -> bool:
    index = match.index_of(scene.vocabulary.key_of(match.table))
    return titled(match, scene) or (index is not None and match.reasons[index] in (BY_WORD, OUR_NAME, MAPPED))


def _join(match: Match, scene: Scene) -> None:
    """A second list of the same names adds its columns. One with the same columns is a rival."""
    kind, key = scene.vocabulary.kinds[match.table], scene.vocabulary.key_of(match.table)
    first, known, names = scene.matches(match.table)[0], scene.listed(match.table), match.names_of(key)
    values = [name for name in kind.value_columns() if match.has(name)]
    new = [name for name in values if not any(other.has(name) for other in scene.matches(match.table))]
    if new and new == values and share(names, known) >= 0.5:
        match.value, match.why = new[0], BY_NAMES
        scene.take(match)
        for name in _strangers(match, key, known):
            spelt = {str(cell).strip() for cell in first.found.cells(first.index_of(key) or 0)}
            near = nearest(name, spelt)
            hint = f"; if it is {near!r}, say {map_hint(name, near)}" if near else ""
            scene.faults.append(f"{match.found.grid.place}: {name!r} is not in {first.found.grid.place}{hint}")
    elif values and not new and first.why not in (OUR_NAME, MAPPED) and _is_as_good(match, first, scene):
        scene.two_tables(first, match)


def _strangers(match: Match, key: str, known: frozenset[str]) -> list[str]:
    cells = (str(cell).strip() for cell in match.found.cells(match.index_of(key) or 0))
    return [name for name in cells if name.casefold() in match.names_of(key) - known][:10]


def _is_as_good(match: Match, first: Match, scene: Scene) -> bool:
    values = scene.vocabulary.kinds[match.table].value_columns()
    return match.score >= first.score - 3 and all(match.has(name) for name in values if first.has(name))
