"""The one kernel that evaluates formulas. A formula is data to it, so a new rule needs no compiling.

A programme is a list of steps, each of which writes one register from one or two others. The registers hold the row in
hand, the plan's numbers, the group's keys, the constants and the results of the steps.
"""

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records
from deap_supply.evolution.kernels.compiling import strict_inner_kernel, strict_kernel
from deap_supply.rules.tree import COMPARING_SLACK, ROUNDING_SLACK
from deap_supply.tables import Floats

STEP = np.dtype([(name, "u4") for name in ("code", "target", "left", "right")])
# LOOK_UP reads data[left + right]. The rest are the operators of the tree, in this order.
OPERATORS: tuple[str, ...] = ("look up", "*", "+", "-", "/", "negate", "abs", "ceil", "floor", "sqrt", "log", "exp")
OPERATORS += ("min", "max", "<", "<=", ">", ">=", "==", "!=", "and", "or", "not", "**")
LOOK_UP, _TIMES, _PLUS, _MINUS, _OVER, _NEGATE, _ABS, _CEIL, _FLOOR, _SQRT, _LOG, _EXP = range(12)
_MIN, _MAX, _BELOW, _AT_MOST, _ABOVE, _AT_LEAST, _EQUAL, _UNEQUAL, _AND, _OR, _NOT, _POWER = range(12, 24)


@strict_inner_kernel
def run(steps: Records, first: int, last: int, registers: Floats, data: NDArray[np.float64]) -> None:
    for index in range(np.uint32(first), np.uint32(last)):
        step = steps[index]
        code, a, b = step["code"], registers[step["left"]], registers[step["right"]]
        if code == LOOK_UP:
            value = data[np.uint64(np.int64(a + b))]
        elif code == _TIMES:
            value = a * b
        elif code == _PLUS:
            value = a + b
        elif code == _MINUS:
            value = a - b
        else:
            value = _arithmetic(code, a, b) if code < _MIN else np.nan if a != a or b != b else _choice(code, a, b)
        registers[step["target"]] = value


@strict_kernel
def _arithmetic(code: int, a: float, b: float) -> float:
    if code == _OVER:
        return a / b if b != 0.0 else np.nan
    if code == _NEGATE:
        return -a
    if code == _ABS:
        return abs(a)
    if code == _CEIL:
        return float(np.ceil(a - ROUNDING_SLACK))
    if code == _FLOOR:
        return float(np.floor(a + ROUNDING_SLACK))
    if code == _SQRT:
        return float(np.sqrt(a))
    if code == _LOG:
        return float(np.log(a)) if a > 0.0 else np.nan
    return float(np.exp(a))


@strict_kernel
def _choice(code: int, a: float, b: float) -> float:
    """The operators that would lose a NaN. Neither operand is one."""
    if code == _MIN:
        return a if a < b else b
    if code == _MAX:
        return a if a > b else b
    if code == _POWER:
        return np.nan if a == 0.0 and b < 0.0 else a * a if b == 2.0 else float(a**b)
    if code >= _AND:
        holds = a == 0.0 if code == _NOT else (a != 0.0 and b != 0.0) if code == _AND else (a != 0.0 or b != 0.0)
        return 1.0 if holds else 0.0
    is_below, is_above = a < b - COMPARING_SLACK, a > b + COMPARING_SLACK
    if code >= _EQUAL:
        return 1.0 if (is_below or is_above) == (code == _UNEQUAL) else 0.0
    holds = (
        is_below if code == _BELOW else is_above if code == _ABOVE else not (is_above if code == _AT_MOST else is_below)
    )
    return 1.0 if holds else 0.0
