"""The tables whose rows are for names that other tables list: lanes, travel times, offers, prices, demand by period."""

from collections.abc import Iterator

from deap_supply.errors import shown
from deap_supply.tables.columns import Key
from deap_supply.tables.reading import OUR_NAME, map_hint
from deap_supply.tables.recognition.found import Found, share
from deap_supply.tables.recognition.headers import BY_NAMES, matched, spare
from deap_supply.tables.recognition.lanes import link_in
from deap_supply.tables.recognition.scene import Match, Scene
from deap_supply.tables.recognition.wishes import MAPPED
from deap_supply.tables.recognition.words import Fit, fit, is_stale, label_of, longest_within, phrases
from deap_supply.tables.units import LENGTH, MONEY, TIME, measure_in, parsed

# A matrix with such a title is not the costs, unless the table has a column that is called so.
_OTHER_MATRICES = phrases(
    "distance, km, mile, time, hour, minute, day, capacity, flow, quantity, volume, shipped, plan, allocation, "
    "assignment, decision, co2, emission, carbon, risk, toll"
)
_DIMENSIONS = {"time": TIME, "distance": LENGTH, "money": MONEY}


def take_pairs(scene: Scene) -> None:
    """The surest first, since the names that it lists may tell what the next one is."""
    vocabulary = scene.vocabulary
    tables = [table for table in vocabulary.kinds if table not in vocabulary.lists]
    while offers := [m for found in scene.free for table in tables if (m := _offer(found, table, scene))]:
        best = max(offers, key=lambda match: match.score)
        is_close = [match for match in offers if match is not best and match.score > best.score - 0.5]
        scene.take(best)
        for other in is_close:
            if other.found is best.found and other.score == best.score:
                _two_readings(best, other, scene)
            elif other.table == best.table and _values(other, scene) & _values(best, scene):
                scene.two_tables(best, other)


def _two_readings(one: Match, other: Match, scene: Scene) -> None:
    hints = " or ".join(map_hint(one.found.titles[0], match.table) for match in (one, other))
    scene.faults.append(f"{one.found.grid.place}: this may be {one.table} or {other.table}; choose by {hints}")


def _values(match: Match, scene: Scene) -> set[str]:
    values = scene.vocabulary.kinds[match.table].value_columns()
    return {name for name in [*values, match.value] if name and match.has(name)} or set(values[: bool(match.across)])


def _offer(found: Found, table: str, scene: Scene) -> Match | None:
    vocabulary, earlier = scene.vocabulary, scene.matches(table)
    kind = vocabulary.kinds[table]
    if is_stale(found.titles[0]) or not _has_its_lists(table, scene):
        return None
    match = matched(found, table, scene)
    if table in vocabulary.lanes and any(
        matched(found, other, scene).score > match.score
        for other in vocabulary.lanes
        if scene.matches(other) and other != table
    ):
        return None  # a copy of other lanes, some of whose names fit here too
    title = max(longest_within(each, vocabulary.of_table(table)) for each in found.titles)
    _as_matrix_of_strangers(match, scene)
    if match.across and not _choose_value(match, bool(title), scene):
        return None
    keys, values = kind.key_columns(), _values(match, scene)
    new = [key for key, column in keys.items() if isinstance(column, Key) and not (column.of or column.if_absent)]
    is_pair = table in vocabulary.lanes or kind.is_square()
    if not all(map(match.has, keys if is_pair else new)) or not (values or (title and not earlier)):
        return None
    if kind.formula_columns() and not match.has(kind.formula_columns()[0]):
        return None
    if not (title or sum(map(match.has, keys)) >= min(2, len(keys))) or any(
        values & _values(m, scene) for m in earlier
    ):
        return None
    if earlier and (not values or (any(m.why in (OUR_NAME, MAPPED) and not m.value for m in earlier) and not is_pair)):
        return None
    match.score += (2.5 + 0.5 * title) * bool(title) + 0.2 * (not kind.optional) - 3 * sum(_foreign_keys(match, scene))
    match.score += 2 * sum(_is_cut_from(match, key, at, scene) for at, key in enumerate(_side_and_top(match, scene)))
    match.why = BY_NAMES if BY_NAMES in match.reasons.values() or not title else "by its title"
    if earlier and not match.value:
        match.value = sorted(values)[0]
    return match if match.score >= 3 else None


def _has_its_lists(table: str, scene: Scene) -> bool:
    return all(map(scene.matches, scene.vocabulary.lanes.get(table, ())))


def _side_and_top(match: Match, scene: Scene) -> list[str]:
    """For a matrix that had margins. Where the sites are numbered, only those tell which way round it is."""
    keys = list(scene.vocabulary.kinds[match.table].key_columns())
    if not (match.across and any(match.found.ends) and len(keys) == 2):
        return []
    for side, top in (keys, keys[::-1]):
        if _is_cut_from(match, side, 0, scene) or _is_cut_from(match, top, 1, scene):
            match.across, match.columns = top, {match.found.side: side}
            return [side, top]
    return []


def _is_cut_from(match: Match, key: str, end: int, scene: Scene) -> bool:
    listing = getattr(scene.vocabulary.kinds[match.table].columns[key], "of", "")
    return any(other.found is match.found.ends[end] for other in scene.matches(listing))


def _as_matrix_of_strangers(match: Match, scene: Scene) -> None:
    """A matrix of lanes with only one side that is known. Taking it lets the validation list the other's names."""
    kind, found = scene.vocabulary.kinds[match.table], match.found
    if match.table not in scene.vocabulary.lanes or not (absent := [k for k in kind.key_columns() if not match.has(k)]):
        return
    link = link_in(found, scene)
    if len(absent) == 1 and link and link.end is None:
        names = link.starts if match.across else link.ends
        if all(share(names, scene.listed(table)) < 0.5 for table in scene.vocabulary.lists):
            if match.across:
                match.take(found.side, absent[0], BY_NAMES, 0)
            else:
                match.across, match.tops = absent[0], link.tops
            match.score += 0.5 * (kind.columns[absent[0]].of not in {a for a, _ in scene.vocabulary.lanes.values()})  # type: ignore[attr-defined]


def _choose_value(match: Match, has_title: bool, scene: Scene) -> bool:
    """Which column a matrix holds, by its titles, its corner or its unit. Returns whether it can be this table's."""
    found, vocabulary = match.found, scene.vocabulary
    kind, corner = vocabulary.kinds[match.table], found.title_of(found.side)
    texts = [found.titles[0], *([corner] if isinstance(corner, str) else []), *found.titles[1:]]
    match.unit = next(filter(None, (label_of(text).unit for text in texts)), "")
    values = kind.value_columns()
    for text in texts:
        wish, unit = scene.wishes.of(text), parsed(label_of(text).unit).above
        fits = {
            name: 9 * bool(wish and wish.column == name)
            + longest_within(text, vocabulary.of_column(match.table, name))
            + 1.5 * bool((each := _DIMENSIONS.get(kind.columns[name].unit)) and measure_in(unit, each))
            for name in values
        }
        if fits and max(fits.values()):
            match.value = max(fits, key=fits.__getitem__)
            match.score += 2
            if wish:
                scene.wishes.granted.add(wish)
                match.unit = wish.unit or match.unit
            return True
        if longest_within(text, _OTHER_MATRICES):
            return False
    return has_title or _is_needed(match, scene)


def _is_needed(match: Match, scene: Scene) -> bool:
    """A matrix that nothing calls anything is taken only for sites that no other table joins."""
    lanes, table = scene.vocabulary.lanes, match.table
    if table not in lanes:
        return scene.vocabulary.kinds[table].is_square() or not scene.vocabulary.kinds[table].optional
    main = scene.vocabulary.kinds[table].value_columns()[0]
    others = [other for other in scene.taken if other.found.titles is not match.found.titles and other.table in lanes]
    joined = {level for other in others if main in _values(other, scene) for level in lanes[other.table]}
    return not joined.issuperset(lanes[table])


def _foreign_keys(match: Match, scene: Scene) -> Iterator[bool]:
    """A column of the model's names that this table has no key for speaks against it."""
    vocabulary, found = scene.vocabulary, match.found
    for at in (at for at in spare(match) if at in found.texts):
        yield any(
            fit(found.title_of(at), vocabulary.of_column(table, key)) >= Fit.BARE
            or share(found.names(at), scene.listed(table, key)) > 0.5
            for table, kind in vocabulary.kinds.items()
            for key, column in kind.key_columns().items()
            if isinstance(column, Key) and not column.of and not match.has(key)
        )


def ask_for_amounts(scene: Scene) -> None:
    """A table of orders without its quantities would be read as no orders at all."""
    for match in scene.taken:
        kind, found = scene.vocabulary.kinds[match.table], match.found
        values = kind.value_columns()
        if len(values) != 1 or kind.optional or match.table in scene.vocabulary.lists or _values(match, scene):
            continue
        numbers = [found.title_of(at) for at in spare(match) if found.share_of_amounts(at) > 0.5]
        labels = [label for label in numbers if isinstance(label, str) and label.strip()]
        if labels and kind.columns[values[0]].default is not None:
            periods = f', or if they are periods, --set "period_names={", ".join(labels)}"' * (len(labels) > 1)
            scene.faults.append(
                f"{found.grid.place}: column {values[0]!r} is missing, and {', '.join(map(shown, labels[:6]))} would "
                f"not be used; say {map_hint(labels[0], values[0])}{periods}"
            )
