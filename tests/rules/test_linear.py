"""Rules in the MILPs, on random formulas, against the audit of every plan on a grid."""

import warnings
from itertools import product

import pytest

import deap_supply
from deap_supply.models import distribution, lot_sizing, planning, supplier_selection
from deap_supply.rules.linear import NotLinearError
from tests.rules import formulas

CURVED = ("sqrt", "log", "exp", "^", "**", "/")


def rows(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def tables_in(plan):
    if not isinstance(plan, dict):
        return plan
    return {name: part if name == "parameters" else rows(part) for name, part in plan.items()}


def distribution_case():
    problem = distribution.generate(1, 2, 2).replace(consumers=rows({"consumer": ["C1", "C2"], "demand": [4, 2]}))

    def plan(first, second):
        outbound = {"distributor": ["D1", "D1", "D2", "D2"], "consumer": ["C1", "C2"] * 2}
        inbound = {"manufacturer": ["M1", "M1"], "distributor": ["D1", "D2"]}
        return {
            "inbound": inbound | {"quantity": [first + second, 6 - first - second]},
            "outbound": outbound | {"quantity": [first, second, 4 - first, 2 - second]},
        }

    tables = {
        "outbound": (["distributor", "consumer"], ["quantity", "quantity", "unit_cost", '(consumer == "C1")']),
        "inbound": (["manufacturer", "distributor"], ["quantity"]),
        "open_distributors": (["distributor"], ["capacity"]),
    }
    return problem, [plan(*each) for each in product([0, 0.5, 1, 2, 3, 4], [0, 1, 2])], tables


def lot_sizing_case(synchronized=False):
    problem = lot_sizing.generate(2).replace(truck_capacity=75, max_shipments=2, setup_cost=0.02, trip_cost=0.1)
    vendors = problem.vendors.to_columns() | {"setup_cost": [0.02, 0.03]}
    plans = [
        {"parameters": {"batch_size": batch, "shipments": shipments}}
        | ({} if synchronized else {"deliveries": {"vendor": ["V1", "V2"], "quantity": quantities}})
        for batch, shipments in product([1, 2, 3, 4], [1, 2])
        for quantities in ([None] if synchronized else map(list, product([1, 2, 3, 4], [1, 2, 3])))
    ]
    tables = {"deliveries": (["vendor"], ["quantity", "quantity", "weight", "shipments", "batch_size"])}
    return problem.replace(vendors=rows(vendors), synchronized=synchronized), plans, tables


def supplier_case():
    keys = {"supplier": ["S1", "S1", "S2", "S2"], "item": ["I1", "I2"] * 2}
    plans = [
        {"allocations": keys | {"share": [first, second, 1 - first, 1 - second], "shipments": [one, 1, other, 2]}}
        for first, second, one, other in product([0, 0.25, 0.5, 1], [0, 0.5, 0.9, 1], [1, 2], [1, 2])
    ]
    tables = {
        "allocations": (["supplier", "item"], ["share", "share", "shipments", "unit_cost"]),
        "used_suppliers": (["supplier"], ['(supplier == "S1")']),
    }
    return supplier_selection.generate(2, 2).replace(max_shipments=2), plans, tables


def planning_case():
    problem = planning.generate(1, 2, 2, 1, 1, 1)
    limits = ["count(production) <= 1", "count(production) <= 2", "count(production) >= 4", "count(deliveries) <= 2"]
    plans = [deap_supply.solve(problem.with_rule("a plan", each), "milp").best.plan for each in limits]
    return problem, plans, {"production": (["plant", "period"], ["quantity", "quantity", "period"])}


CASES = {
    "distribution": (distribution_case, 24),
    "lot sizing": (lot_sizing_case, 6),
    "synchronized": (lambda: lot_sizing_case(True), 4),
    "supplier selection": (supplier_case, 8),
    "planning": (planning_case, 8),
}


@pytest.fixture
def linear_forms(monkeypatch):
    for name in ("UNARY", "BINARY"):
        forms = {form: each for form, each in getattr(formulas, name).items() if not any(map(form.count, CURVED))}
        monkeypatch.setattr(formulas, name, forms)


def hold_against_plans(name, base, plans, rule):
    """Whether the MILP took the rule."""
    with warnings.catch_warnings(action="ignore", category=deap_supply.InputWarning):
        problem = base.replace(rules=[rule])
    try:
        result = deap_supply.solve(problem, "milp", time_limit=20)
    except NotLinearError:
        return False
    best = min(
        map(problem.audit_with_rules, plans), key=lambda each: (not each.feasible, problem.worse_by(each.value, 0))
    )
    if best.feasible:
        slack = 1e-6 * max(1.0, problem.gap_base(best))
        assert problem.worse_by(result.bound, best.value) <= slack, rule
        assert result.best.feasible, rule
        # The MILP of supplier selection understates the cost of stock, and an optimum may lie on an open edge.
        allowed = 0.02 if name == "supplier selection" else 1e-4
        assert problem.gap(result.best, best.value) <= allowed, rule
    return True


@pytest.mark.usefixtures("linear_forms")
@pytest.mark.parametrize("name", CASES)
def test_no_plan_beats_the_bound_or_the_milps_plan(name):
    case, count = CASES[name]
    base, plans, tables = case()
    plans = [audited.plan for audited in map(base.check, map(tables_in, plans)) if audited.feasible]
    rules = (formulas.random_rule(seed, tables) for seed in range(count))
    goal = {"objective": "manufacturer"} if name == "planning" else {}
    taken = [hold_against_plans(name, base, plans, rule | ({} if sense else goal)) for rule, sense, _ in rules]
    assert sum(taken) >= count / 2
