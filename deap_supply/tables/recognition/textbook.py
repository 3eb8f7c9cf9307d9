"""Blocks that are several tables in one, or that lie on their side, are brought to plain lists and matrices."""

import re

from deap_supply.tables.columns import Moment, is_blank
from deap_supply.tables.layouts.margins import is_summary
from deap_supply.tables.recognition.found import Found, name_of, share
from deap_supply.tables.recognition.scene import Scene
from deap_supply.tables.recognition.vocabulary import IDENTIFIERS
from deap_supply.tables.recognition.words import Fit, fit
from deap_supply.tables.sheet import cell_at

_RANGE = re.compile(r"\s*([0-9][0-9:h ]*(?:[ap]m)?)\s*(?:-|–|—|to)\s*([0-9][0-9:h ]*(?:[ap]m)?)\s*", re.IGNORECASE)
_CORNER = re.compile(r"\s*[\\/|↓→]+\s*")


def cut_margins(scene: Scene) -> None:
    """The textbook's matrix of costs has the supply down one side and the demand along the other."""
    for found in list(scene.free):
        side, rows = found.side, found.grid.rows
        edge = {*found.body[:20], *found.body[-10:]}
        margin_rows = sorted(row for row in edge if _is_margin(cell_at(rows[row], side), found, scene))
        tops = [at for at in found.indices if at > side and not is_blank(found.title_of(at))]
        margins = [at for at in sorted({*tops[:10], *tops[-10:]}) if _is_margin(found.title_of(at), found, scene)]
        inner = [
            at for at in tops if at not in margins and at not in found.texts and not is_summary(found.title_of(at))
        ]
        if not (inner and (margins or (margin_rows and inner[1:]))):
            continue
        inner_rows = [r for r in found.body if r not in margin_rows and not is_summary(cell_at(rows[r], side))]
        if not margins and len(margin_rows) > 2 * len(inner_rows):
            turned = found.grid.part(range(found.top, len(rows))).turned()
            scene.cut(found, [Found(found.label, found.sheet, turned, 0, found.titles)])
        elif (margin_rows and len(inner) >= min(2, len(margins))) or _are_names(found, inner, scene):
            scene.cut(found, _pieces(found, margins, inner, margin_rows, inner_rows))


def _is_margin(label: object, found: Found, scene: Scene) -> bool:
    """X and Y are more often the names of sites."""
    if (wish := scene.wishes.of(label)) and wish.column:
        return True
    if not (isinstance(label, str) and len(label.strip()) > 2 and any(scene.vocabulary.values_called(label))):
        return False
    if name_of(label) in found.names(found.side) and label in found.header:
        return False
    others = [other for other in _lists(scene) if other is not found]
    return not any(name_of(label) in other.names(at) for other in others for at in other.texts[:2])


def _lists(scene: Scene) -> list[Found]:
    """Blocks that are plainly lists of names. A customer there may be called "Motorway Services"."""
    free = [f for f in scene.free if 2 * sum(map(scene.vocabulary.is_header, f.header[:30])) > len(f.indices[:30])]
    return [*free, *(match.found for match in scene.taken if not match.across)]


def _are_names(found: Found, indices: list[int], scene: Scene) -> bool:
    labels = [name_of(found.title_of(at)) for at in indices]
    others = [*scene.free, *(match.found for match in scene.taken)]
    return any(share(labels, other.names(at)) > 0.5 for other in others for at in other.texts[:2])


def _pieces(found: Found, margins: list[int], inner: list[int], margin_rows: list[int], rows: list[int]) -> list[Found]:
    side, corner = found.side, found.title_of(found.side)
    words = [*_CORNER.split(corner), None] if isinstance(corner, str) else [None, None]
    left = found.part("side margin", rows, [side, *margins]) if margins else None
    top = found.part("foot margin", margin_rows, [side, *inner]) if margin_rows else None
    if top:
        top.grid = top.grid.turned()
    for each, word in ((left, words[0]), (top, words[1])):
        if each:
            each.grid = each.grid.with_header(0, {0: word})
    kept = [at for at in found.indices if at not in margins]
    grid = found.grid.part([row for row in range(len(found.grid.rows)) if row not in margin_rows], kept)
    core = Found(found.label, found.sheet, grid, found.top, found.titles, (left, top))
    return [each for each in (left, top, core) if each]


def cut_by_type(scene: Scene) -> None:
    """One table of all sites, with a column that says which is a plant, a warehouse or a customer."""
    vocabulary = scene.vocabulary
    levels = sorted({table for ends in vocabulary.lanes.values() for table in ends})
    for found in list(scene.free) if levels else ():
        for index in found.texts:
            types = found.names(index)
            if not 1 < len(types) <= 6 or (len(types) == len(found.body) and len(found.texts) < 2):
                continue
            tables = {
                name: [table for table in levels if fit(name, vocabulary.of_table(table), IDENTIFIERS) >= Fit.BARE]
                for name in types
            }
            others = [at for at in found.indices if at != index]
            if all(tables.values()) and any(
                map(found.is_unique, [at for at in others if at in found.texts] or others[:1])
            ):
                groups: dict[str, list[int]] = {}
                for row, cell in zip(found.body, found.cells(index), strict=True):
                    groups.setdefault(tables.get(name_of(cell), ["other"])[0], []).append(row)
                scene.cut(found, [_filled_part(found, title, rows, others) for title, rows in groups.items()])
                break


def _filled_part(found: Found, title: str, rows: list[int], indices: list[int]) -> Found:
    """Without the columns that are there for the other types."""
    cells = found.grid.rows
    return found.part(title, rows, [at for at in indices if not all(is_blank(cell_at(cells[r], at)) for r in rows)])


def split_windows(found: Found, scene: Scene) -> Found:
    """A time window in one cell, as 08:00-12:00, becomes two columns."""
    kinds = scene.vocabulary.kinds.values()
    ends = list(
        dict.fromkeys(name for kind in kinds for name, each in kind.columns.items() if isinstance(each, Moment))
    )
    if len(ends) != 2 or any(scene.vocabulary.is_header(cell) and name_of(cell) in ends for cell in found.header):
        return found
    for index in found.texts:
        label, cells = found.title_of(index), found.sample(index)
        is_range = all(isinstance(cell, str) and _RANGE.fullmatch(cell) and re.search("[:hm]", cell) for cell in cells)
        if is_range and not scene.wishes.of(label) and re.search("window|slot|hours|time|open", name_of(label)):
            grid = found.grid.part(range(len(found.grid.rows)), [*range(found.indices[-1] + 1), index])
            rows = [list(row) for row in grid.rows]
            for row in rows[found.top + 1 :]:
                if parts := _RANGE.fullmatch(str(row[index])):
                    row[index], row[-1] = parts.groups()
            rows[found.top][index], rows[found.top][-1] = ends
            scene.note(found, f"column {label!r}", " and ".join(ends), "it holds both ends of a window")
            return Found(found.label, found.sheet, grid._replace(rows=rows), found.top, found.titles)
    return found
