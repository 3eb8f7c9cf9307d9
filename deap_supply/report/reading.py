"""How a problem's source was read, as a table."""

from collections.abc import Sequence

from deap_supply.core.wording import counted
from deap_supply.report.summary import Summary, block
from deap_supply.solving.loading import Inspection
from deap_supply.tables.reading import NOT_USED, OUR_NAME, Note, as_columns


def summarise_inspection(found: Inspection) -> Summary:
    facts = [("model", found.model + " (the nearest)" * bool(found.faults))]
    if found.problem:
        facts += [("rows", found.problem.sizes()), ("ready to solve", "yes")]
    else:
        facts.append(("ready to solve", f"no: {counted(len(found.faults), 'fault')}, listed below"))
    groups = {
        "read": [note for note in found.reading if note.found and note.read_as != NOT_USED],
        "not used": [note for note in found.reading if note.read_as == NOT_USED],
        "remarks": [note for note in found.reading if not note.found],
    }
    blocks = [block(title, _columns(notes), len(notes)) for title, notes in groups.items() if notes]
    if found.left_blank:
        columns = {"table": list(found.left_blank), "columns": [", ".join(each) for each in found.left_blank.values()]}
        blocks.append(block("not given, so at their defaults", columns, len(found.left_blank)))
    return Summary(f"How {found.source} is read", facts, blocks, not found.faults)


def _columns(notes: Sequence[Note]) -> dict[str, list[str]]:
    columns = as_columns(note._replace(why="") if note.why == OUR_NAME else note for note in notes)
    return {name: cells for name, cells in columns.items() if any(cells) and set(cells) != {NOT_USED}}
