"""The `travel` table of a VRPLIB file whose distances are not plain straight lines."""

import numpy as np

from deap_supply.core.geography import straight_lines
from deap_supply.errors import shown
from deap_supply.models.routing.formats.vrp_text import Instance
from deap_supply.tables import Floats
from deap_supply.tables.sheet import Columns

ROUNDED = {"FLOOR_2D": np.floor, "CEIL_2D": np.ceil}

# Where each of TSPLIB's triangles lies, row by row. One that is listed by columns is the other one listed by rows.
_TRIANGLES = {
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (np.triu_indices, 1)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (np.tril_indices, -1)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (np.triu_indices, 0)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (np.tril_indices, 0)),
}


def travel(instance: Instance, names: list[str], stops: Columns) -> Columns | None:
    if "EDGE_WEIGHT" in instance.sections:
        matrix = _explicit(instance, len(names))
    elif (rounded := ROUNDED.get(instance.word("EDGE_WEIGHT_TYPE", ""))) and (points := points_in(stops)) is not None:
        matrix = rounded(straight_lines(points, points).round(9))
    else:
        return None
    needed = np.triu(np.ones(matrix.shape, dtype=bool), 1) | (matrix != matrix.T)
    start, end = np.nonzero(needed)
    return {"from": [names[row] for row in start], "to": [names[row] for row in end], "time": matrix[needed].tolist()}


def points_in(stops: Columns) -> Floats | None:
    """None if the coordinates are missing or faulty, which reading the table will tell."""
    try:
        return np.array([stops["x"], stops["y"]], dtype=float).T
    except (KeyError, ValueError):
        return None


def _explicit(instance: Instance, size: int) -> Floats:
    weights = [value for row in instance.sections["EDGE_WEIGHT"] for value in row]
    if words := [value for value in weights if isinstance(value, str)]:
        raise instance.error(f"EDGE_WEIGHT_SECTION holds {shown(words[0])}, which is not a number")
    layout = instance.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise instance.error(f"EDGE_WEIGHT_FORMAT {layout} cannot be read; give FULL_MATRIX, {', '.join(_TRIANGLES)}")
    needed = size * size if layout == "FULL_MATRIX" else size * (size + (1 if "DIAG" in layout else -1)) // 2
    if len(weights) != needed:
        raise instance.error(f"EDGE_WEIGHT_SECTION has {len(weights):,} weights, but {layout} needs {needed:,} here")
    if layout == "FULL_MATRIX":
        return np.array(weights, dtype=float).reshape(size, size)
    matrix, (indices, offset) = np.zeros((size, size)), _TRIANGLES[layout]
    rows, columns = indices(size, offset)
    matrix[rows, columns] = matrix[columns, rows] = weights
    return matrix
