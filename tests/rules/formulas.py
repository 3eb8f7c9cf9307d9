"""Random formulas for any model, each with a plain Python function that says what it means."""

import math
import operator
import random
from itertools import product

NAN = math.nan
TINY = 1e-9


def guarded(function):
    def call(*operands):
        try:
            value = NAN if any(map(math.isnan, operands)) else function(*operands)
        except (ArithmeticError, ValueError):
            return NAN
        return NAN if isinstance(value, complex) else float(value)

    return call


UNARY = {
    "ceil({})": lambda a: math.ceil(a - 1e-6),
    "floor({})": lambda a: math.floor(a + 1e-6),
    "sqrt({})": math.sqrt,
    "log({})": math.log,
    "exp(min({}, 3))": lambda a: math.exp(min(a, 3)),
    "abs({})": abs,
    "(-{})": operator.neg,
    "(not {})": operator.not_,
    "({} ^ 2)": lambda a: a * a,
    "({} ** 0.7)": lambda a: a**0.7,
}
BINARY = {
    "({} + {})": operator.add,
    "({} - {})": operator.sub,
    "({} * {})": operator.mul,
    "({} / {})": operator.truediv,
    "min({}, {})": min,
    "max({}, {})": max,
    "({} < {})": lambda a, b: a < b - TINY,
    "({} <= {})": lambda a, b: a <= b + TINY,
    "({} > {})": lambda a, b: a > b + TINY,
    "({} >= {})": lambda a, b: a >= b - TINY,
    "({} == {})": lambda a, b: abs(a - b) <= TINY,
    "({} != {})": lambda a, b: abs(a - b) > TINY,
    "({} and {})": lambda a, b: bool(a and b),
    "({} or {})": lambda a, b: bool(a or b),
}
AGGREGATES = {
    "sum": math.fsum,
    "count": lambda terms: sum(term != 0 for term in terms),
    "any": lambda terms: any(term != 0 for term in terms),
    "max": lambda terms: max(terms, default=0),
    "min": lambda terms: min(terms, default=0),
}


def expression(rng, leaf, depth):
    """A text, and a function of whatever the leaves' functions take."""
    if depth == 0 or rng.random() < 0.2:
        if rng.random() < 0.25:
            number = rng.choice([0, 1, 2, 0.5, 7, 30])
            return str(number), lambda at: float(number)
        return leaf()
    forms = UNARY if rng.random() < 0.3 else BINARY
    form = rng.choice(list(forms))
    parts = [expression(rng, leaf, depth - 1) for _ in range(form.count("{}"))]
    function = guarded(forms[form])
    return form.format(*(text for text, _ in parts)), lambda at: function(*(part(at) for _, part in parts))


def random_rule(seed, tables, depth=2):
    """The row of a rule, and a function from a group's rows, by table, to the values of its one or two sides.

    `tables` has each one's keys and the terms that a formula may read in it. A row is a dict with all those.
    """
    rng = random.Random(seed)
    keys = tables[rng.choice(list(tables))][0]
    per = rng.sample(keys, rng.randint(0, min(2, len(keys))))
    usable = [name for name, (keys, _) in tables.items() if set(per) <= set(keys)]

    def aggregate():
        table, kind = rng.choice(usable), rng.choice(["sum", *AGGREGATES])

        def column():
            name = rng.choice(tables[table][1])
            return name, lambda row: float(row[name])

        text, term = expression(rng, column, depth)
        function = guarded(lambda *terms: AGGREGATES[kind](terms))
        return f"{kind}({table}, {text})", lambda rows: function(*map(term, rows[table]))

    sides = [aggregate() if rng.random() < 0.4 else expression(rng, aggregate, depth) for _ in range(2)]
    sense = rng.choice(["", "", "<=", "<=", ">=", "=="])
    extra, part = aggregate()  # so that it depends on the plan, and its outermost operator is no comparison
    left, right = sides[0][1], sides[1][1]
    formula = f"{extra} + {sides[0][0]}" + (f" {sense} {sides[1][0]}" if sense else "")
    return (
        {"rule": f"rule {seed}", "formula": formula, "per": ", ".join(per)},
        sense,
        lambda rows: (part(rows) + left(rows), right(rows)),
    )


def brute_force(rule, sense, sides, rows, names):
    """The cost, and the violation of each group that has one."""
    per, cost, violations = [key for key in rule["per"].split(", ") if key], 0.0, []
    for group in product(*(names[key] for key in per)):
        own = {
            table: [row for row in some if all(row.get(key) == name for key, name in zip(per, group, strict=True))]
            for table, some in rows.items()
        }
        value, limit = sides(own)
        excess = {"": 0 * value, "<=": value - limit, ">=": limit - value, "==": abs(value - limit)}[sense]
        if math.isnan(excess):
            violations.append(1.0)
        elif excess > 1e-6 * max(1, abs(limit)):
            violations.append(excess)
        elif not sense:
            cost += value
    return cost, violations
