"""The book that recognition hands on: the blocks that were taken, with our names in their headers."""

from dataclasses import replace

from deap_supply.tables.columns import is_blank
from deap_supply.tables.formats.book import Book
from deap_supply.tables.labels import declared, tidy
from deap_supply.tables.layouts.lists import counts_rows, is_index_header
from deap_supply.tables.own import own_name
from deap_supply.tables.reading import NOT_USED, OUR_NAME, Note
from deap_supply.tables.recognition.found import is_amount, name_of
from deap_supply.tables.recognition.headers import BY_WORD, spare
from deap_supply.tables.recognition.scene import Match, Scene
from deap_supply.tables.recognition.wishes import MAPPED
from deap_supply.tables.recognition.words import label_of
from deap_supply.tables.sheet import Grid, Sheet, filled
from deap_supply.tables.validation.parts import parts_in


def in_our_names(scene: Scene) -> Book:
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
            read_as, reason = (NOT_USED, why) if why == MAPPED else (why, "")
            scene.notes.append(
                Note(found.grid.place, f"column {label!r}", read_as, reason, match.table, own_name(label))
            )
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
    grid = _with_absent_keys(grid, match, scene)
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


def _with_absent_keys(grid: Grid, match: Match, scene: Scene) -> Grid:
    """The one type of vehicle needs no name of its own, and nor does a retailer's one group of customers."""
    found, is_one_row = match.found, match.table in scene.vocabulary.lists and len(match.found.body) == 1
    for key, column in scene.vocabulary.kinds[match.table].key_columns().items():
        name = key if is_one_row else getattr(column, "if_absent", "")
        if name and not match.has(key) and match.columns and not set(spare(match)) & set(found.texts):
            body = [name if is_one_row or len(filled(row)) > 1 else None for row in grid.rows[found.top + 1 :]]
            cells = [*[None] * found.top, key, *body]
            grid = grid.part(range(len(grid.rows)), [0, *range(found.indices[-1] + 1)])
            grid = grid._replace(rows=[[cell, *row[1:]] for cell, row in zip(cells, grid.rows, strict=True)])
            scene.note(found, f"every row's {key}", repr(name), "no column names one", match.table)
    return grid
