"""Which of a block's columns is which of a table's. Each step takes only what the steps before it have left."""

from collections.abc import Iterator
from itertools import product

from deap_supply.errors import nearest, shown
from deap_supply.tables.columns import Key, Numeric, Period, is_blank
from deap_supply.tables.labels import declared, is_exact
from deap_supply.tables.layouts.lists import counts_rows
from deap_supply.tables.layouts.margins import is_summary
from deap_supply.tables.own import own_name
from deap_supply.tables.periods import PERIOD_NAMES, split_names, when
from deap_supply.tables.reading import OUR_NAME, map_hint
from deap_supply.tables.recognition.found import SAMPLE, Found, name_of, share
from deap_supply.tables.recognition.scene import Match, Scene
from deap_supply.tables.recognition.vocabulary import IDENTIFIERS
from deap_supply.tables.recognition.wishes import MAPPED
from deap_supply.tables.recognition.words import Fit, fit, label_of, longest_within, phrases
from deap_supply.tables.sheet import cell_at
from deap_supply.tables.units import VOLUME, measure_in, parsed

BY_WORD, BY_NAMES = "a word for it", "by the names that it holds"
_ANY_NAME = phrases(", ".join([*IDENTIFIERS, "place, town, type, description, address"]))
_MOST_COLUMNS = 100  # whose headers are compared with the model's words


def matched(found: Found, table: str, scene: Scene) -> Match:
    match = Match(found, table)
    for step in (_by_wish, _by_our_name, _along_the_top, _values_by_word, _keys, _by_title):
        step(match, scene)
    return match


def spare(match: Match) -> list[int]:
    tops = set(match.tops)
    return [at for at in match.found.indices if at not in match.columns and at not in tops][:_MOST_COLUMNS]


def _by_wish(match: Match, scene: Scene) -> None:
    found, columns = match.found, scene.vocabulary.kinds[match.table].columns
    for at in found.indices:
        wish = scene.wishes.of(found.title_of(at), found.sheet, *found.titles)
        if wish and wish.is_to_leave:
            match.take(at, "", MAPPED, 0)
        elif wish and wish.column in columns and wish.table in ("", match.table, wish.column):
            match.take(at, wish.column, MAPPED, 4)


def _by_our_name(match: Match, scene: Scene) -> None:
    """Beside a load in kilograms, one in cubic metres is the volume."""
    found, kind = match.found, scene.vocabulary.kinds[match.table]
    named = {
        at: name
        for at in found.indices
        if at not in match.columns and (name := declared(found.title_of(at), kind.columns))
    }
    wished = set(match.columns.values())
    for at, name in named.items():
        rivals = [found.title_of(other) for other in named if named[other] == name and other != at]
        if name in wished:
            match.take(at, "", MAPPED, 0)
        elif rivals and (volume := _as_volume(match, scene, at, name)) and volume not in named.values():
            match.take(at, volume, "by its unit", 1)
        elif is_exact(found.title_of(at), name) or not any(is_exact(rival, name) for rival in rivals):
            match.take(at, name, OUR_NAME, 2 if kind.columns[name].default is None else 1)


def _as_volume(match: Match, scene: Scene, index: int, name: str) -> str | None:
    columns = scene.vocabulary.kinds[match.table].columns
    if columns[name].unit != "load" or not measure_in(
        parsed(label_of(str(match.found.title_of(index))).unit).above, VOLUME
    ):
        return None
    return next((each for each, column in columns.items() if column.unit == "volume" and not match.has(each)), None)


def _along_the_top(match: Match, scene: Scene) -> None:
    """A matrix has one key's names, or periods, as the headers of its numbers."""
    found, keys = match.found, scene.vocabulary.kinds[match.table].key_columns()
    tops = [at for at in found.indices if at > found.side and not (is_blank(t := found.title_of(at)) or is_summary(t))]
    tops = [at for at in tops if at not in match.columns and at not in found.texts]
    if len(keys) < 2 or not tops or any(name and name not in keys for name in match.columns.values()):
        return
    labels, side = [found.title_of(at) for at in tops[:SAMPLE]], found.names(found.side)
    names, fits = [name_of(label) for label in labels], {}
    for key, column in keys.items():
        if isinstance(column, Period):
            fits[key] = sum(is_period(label, scene) for label in labels) / len(labels)
        else:
            known = scene.known(match.table, key)
            others = [scene.known(match.table, other) for other in keys if other != key]
            fits[key] = max(share(names, known), 0.6 * (share(known, names) > 0.5), 0.6 * _are_near(names, known))
            fits[key] += 0.1 * max(share(side, each) for each in others) * (fits[key] >= 0.5)
    key = max(reversed(keys), key=fits.__getitem__)
    if fits[key] >= 0.5 and (match.index_of(key) in (None, found.side)):
        match.columns = {at: name for at, name in match.columns.items() if name != key}  # the corner names the top
        match.across, match.tops, match.score = key, tops, match.score + 2 * min(1, fits[key])


def is_period(cell: object, scene: Scene) -> bool:
    given = scene.entries.get(PERIOD_NAMES)
    return when(cell) is not None or bool(given and name_of(cell) in split_names(name_of(given.cell)))


def _are_near(names: list[str], known: frozenset[str]) -> bool:
    """Names that are spelt differently still tell the table, so that the differences can be listed."""
    return len(known) < 500 and all(len(name) > 3 and nearest(name, known) for name in names[:5])


def _values_by_word(match: Match, scene: Scene) -> None:
    if match.across:
        return
    found, kind = match.found, scene.vocabulary.kinds[match.table]
    claims: dict[str, dict[int, Fit]] = {}
    for at in spare(match):
        fits = dict(_value_fits(match, scene, at))
        best = max(fits, key=fits.__getitem__, default=None)
        if (
            best
            and (volume := _as_volume(match, scene, at, best))
            and (match.has(best) or _has_rival(match, scene, at, best))
        ):
            best, fits = volume, {volume: fits[best]}
        if best and not match.has(best):
            claims.setdefault(best, {})[at] = fits[best][0]
    for name, fits_at in claims.items():
        least = min(max(fits_at.values()), Fit.BARE)
        first, *others = [at for at, each in fits_at.items() if each >= least]
        match.take(first, name, BY_WORD, (2 if kind.columns[name].default is None else 1) - 0.5 * (least < Fit.BARE))
        if others:
            labels = [found.title_of(at) for at in (first, *others)]
            hints = " or ".join(map_hint(label, f"{match.table}.{name}") for label in labels)
            match.faults.append(
                f"{found.grid.place}: {' and '.join(map(shown, labels))} may each be {name!r}; choose one by {hints}"
            )


def _has_rival(match: Match, scene: Scene, index: int, name: str) -> bool:
    return any(name in dict(_value_fits(match, scene, at)) for at in spare(match) if at != index)


def _value_fits(match: Match, scene: Scene, index: int) -> Iterator[tuple[str, tuple[Fit, int]]]:
    """A column that a rule names stays the user's own, and a loose fit counts, only where the table can do without."""
    found, vocabulary = match.found, scene.vocabulary
    kind, label = vocabulary.kinds[match.table], found.title_of(index)
    if not isinstance(label, str) or not found.sample(index):
        return
    for name in kind.value_columns():
        column, words = kind.columns[name], vocabulary.of_column(match.table, name)
        is_needed = column.default is None
        if isinstance(column, Numeric) == (found.share_of_amounts(index) == 0):
            continue
        if own_name(label) in scene.named and not is_needed:
            continue
        each = fit(label, words, vocabulary.owners(match.table))
        if each >= (Fit.WITHIN if is_needed else Fit.ENDING if isinstance(column, Numeric) else Fit.BARE):
            yield name, (each, longest_within(label, words))


def _keys(match: Match, scene: Scene) -> None:
    """The best pairs of a key and a column first, by the header's words and by the names beneath it."""
    keys = [key for key in scene.vocabulary.kinds[match.table].key_columns() if not match.has(key)]
    indices = [match.found.side] if match.across and match.found.texts[1:] == [] and not match.columns else spare(match)
    offers = [(*offer, key, at) for key, at in product(keys, indices) if (offer := _key_offer(match, scene, key, at))]
    for weight, reason, key, at in sorted(offers, key=lambda offer: -offer[0]):
        if not match.has(key) and at not in match.columns:
            match.take(at, key, reason, round(weight, 1))


def _key_offer(match: Match, scene: Scene, key: str, index: int) -> tuple[float, str] | None:
    found, vocabulary = match.found, scene.vocabulary
    column, label = vocabulary.kinds[match.table].columns[key], found.title_of(index)
    is_text, word = index in found.texts, vocabulary.key_fit(label, match.table, key)
    is_called = word >= (Fit.ENDING if is_text else Fit.BARE)
    if not (cells := found.sample(index)):
        return None
    if isinstance(column, Period):
        are_periods = all(is_period(cell, scene) for cell in cells[:20])
        are_named = are_periods and all(
            (each := when(cell)) and each.kind not in ("count", "year") for cell in cells[:20]
        )
        return (2, BY_WORD if is_called else BY_NAMES) if (is_called and are_periods) or are_named else None
    if isinstance(column, Key) and column.of:
        known = scene.known(match.table, key)
        part = share(found.names(index), known) if known and (is_called or is_text or index in found.indices[:3]) else 0
        if is_called:
            return (1 + 2 * part if known else 1), BY_WORD
        is_near = is_text and _are_near(sorted(found.names(index)), known)
        if is_near or part >= (0.5 if is_text else 1):
            return max(2 * part, 0.5), BY_NAMES
        return None
    if match.table not in vocabulary.lists:
        return (2 + 0.1 * is_text, BY_WORD) if is_called else None
    return _own_key_offer(match, scene, index, is_called)


def _own_key_offer(match: Match, scene: Scene, index: int, is_called: bool) -> tuple[float, str] | None:
    """Of a list's columns of names, such as a code and a name, the key is the one that other tables use."""
    found, label = match.found, match.found.title_of(index)
    is_likely = is_called or fit(label, _ANY_NAME, IDENTIFIERS) >= Fit.BARE or index in found.texts[:1]
    is_side = (is_blank(label) and index == found.side and not counts_rows(found.sample(index))) or (
        found.grid.is_turned and index == 0
    )
    if not (
        is_likely or is_side or (index == found.side and not found.texts and found.body[1:])
    ) or not found.is_unique(index):
        return None
    is_used = is_used_elsewhere(found, index, scene) and (index in found.texts or is_likely)
    weight = 2 * is_called + 0.01 * (index in found.texts) + 2.04 * is_used
    return weight, BY_WORD if is_called else "its column of names"


def is_used_elsewhere(found: Found, index: int, scene: Scene) -> bool:
    names = found.names(index)
    for other in [*scene.free, *(match.found for match in scene.taken)]:
        if other is not found:
            places = [other.names(at) for at in {*other.texts[:4], *other.indices[:2]}]
            if any(share(names, each) > 0.5 for each in [*places, set(map(name_of, other.header))]):
                return True
    return False


def _by_title(match: Match, scene: Scene) -> None:
    """On a sheet called "Demand", the only column of numbers is the demand, if its header says nothing else."""
    found, vocabulary = match.found, scene.vocabulary
    kind = vocabulary.kinds[match.table]
    numbers = [at for at in spare(match) if found.share_of_amounts(at) > 0.5]
    if match.across or len(numbers) != 1 or any(map(match.has, kind.value_columns())):
        return
    label = cell_at(found.header, numbers[0])
    if (
        is_blank(label)
        or fit(label, phrases("value, amount, quantity, number, unit, total, cost, pallet, tonne, ton, kg, case"))
        >= Fit.BARE
    ):
        for name in kind.value_columns():
            words = vocabulary.of_column(match.table, name)
            if any(fit(title, words, vocabulary.owners(match.table)) >= Fit.ENDING for title in found.titles):
                match.take(numbers[0], name, "by the table's title", 2 if kind.columns[name].default is None else 1)
                return
