"""A vehicle's capacity must limit something: the orders' load is looked for once more, by its unit."""

from deap_supply.errors import shown
from deap_supply.tables.own import own_name
from deap_supply.tables.reading import map_hint
from deap_supply.tables.recognition.found import name_of
from deap_supply.tables.recognition.headers import is_used_elsewhere, spare
from deap_supply.tables.recognition.scene import Match, Scene
from deap_supply.tables.recognition.words import label_of, phrase
from deap_supply.tables.units import COUNT, MASS, VOLUME, measure_in, parsed


def _given(scene: Scene) -> list[tuple[Match, int, str]]:
    """The columns of loads and of volumes, with their declared units."""
    return [
        (match, at, unit)
        for match in scene.taken
        for at, name in match.columns.items()
        if name and (unit := scene.vocabulary.kinds[match.table].columns[name].unit) in ("load", "volume")
    ]


def find_load(scene: Scene) -> None:
    """Only where one table has a load or a limit, and the table with the other has no such column at all."""
    limits = [(match, at) for match, at, unit in _given(scene) if unit == "load" and match.found.sample(at)]
    if len(limits) != 1 or len({match for match, _, _ in _given(scene)}) > 1:
        return
    ((given, index),) = limits
    stated = label_of(str(given.found.title_of(index))).unit
    for match in (
        each for each in scene.taken if each.table != given.table and each.found.sheet not in scene.book.kept
    ):
        columns = scene.vocabulary.kinds[match.table].columns
        if not (name := next((name for name, column in columns.items() if column.unit == "load"), "")):
            continue
        labels = {at: str(match.found.title_of(at)) for at in spare(match) if _may_be_amounts(match, at, scene)}
        alike = [at for at, label in labels.items() if _has_unit(label, stated)]
        if len(alike) == 1:
            match.take(alike[0], name, "by its unit", 0)
        elif labels and columns[name].default == 0:
            first = labels[(alike or list(labels))[0]]
            scene.faults.append(
                f"{match.found.grid.place}: {given.found.grid.place} has a {given.columns[index]}, but no column here "
                f"is the {name}. If it is {' or '.join(map(shown, labels.values()))}, say so, as in "
                f"{map_hint(first, name)}; if not, say {map_hint(first, '')}"
            )


def _may_be_amounts(match: Match, index: int, scene: Scene) -> bool:
    found, label = match.found, match.found.title_of(index)
    if not isinstance(label, str) or not label.strip() or own_name(label) in scene.named:
        return False
    texts = [name_of(cell) for cell in found.cells(index)]
    is_count = any(texts == [str(at) for at in range(start, start + len(texts))] for start in (0, 1))
    is_code = bool(label_of(label).whole & {"id", "code", "number", "zip", "postcode", "phone", "index"})
    return found.share_of_amounts(index) == 1 and not (is_count or is_code or is_used_elsewhere(found, index, scene))


def _has_unit(label: str, other: str) -> bool:
    """That of the other column, as "Kegs" has for "Capacity (kegs)", or any unit of loads."""
    is_same = bool(other) and phrase(other) <= label_of(label).whole
    return is_same or bool(measure_in(parsed(label_of(label).unit).above, MASS, VOLUME, COUNT))


def pair_loads(scene: Scene) -> None:
    """Where orders have only a volume and vehicles only a capacity, that capacity is for the volume."""
    given = sorted(_given(scene), key=lambda each: each[2])
    if [unit for _, _, unit in given] != ["load", "volume"] or given[0][0] is given[1][0]:
        return
    match, index, _ = given[0]
    stated = parsed(label_of(str(match.found.title_of(index))).unit).above
    other = parsed(label_of(str(given[1][0].found.title_of(given[1][1]))).unit).above
    is_alike = not stated or stated == other or measure_in(stated, VOLUME) or not other
    if (
        is_alike
        and match.found.sheet not in scene.book.kept
        and "volume" in scene.vocabulary.kinds[match.table].columns
    ):
        match.take(index, "volume", "the other table has only volumes", 0)
