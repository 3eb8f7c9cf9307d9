"""The annealing of lot sizing and supplier selection: its running values against the audit, its plans against all."""

import random
import warnings
from itertools import product

import pytest

import deap_supply
from deap_supply.models import lot_sizing, supplier_selection
from deap_supply.rules.search.checking import checking
from tests.rules.formulas import random_rule

TABLES = {
    lot_sizing: {"deliveries": (["vendor"], ["quantity", "quantity", "vendor.weight", "shipments", "batch_size"])},
    supplier_selection: {
        "allocations": (["supplier", "item"], ["share", "share", "shipments", "unit_cost", "item.price"]),
        "used_suppliers": (["supplier"], ['(supplier == "S1")', "max_shipments"]),
    },
}


@pytest.mark.parametrize("model", TABLES, ids=lambda model: model.MODEL.name)
def test_the_ledger_agrees_with_the_audit_on_random_formulas(model):
    plain = model.generate(4)
    with checking() as checks:
        for seed in range(12):
            with warnings.catch_warnings(action="ignore", category=deap_supply.InputWarning):
                problem = plain.replace(rules=[random_rule(3 * seed + each, TABLES[model])[0] for each in range(3)])
            toolbox = model.toolbox(problem)
            random.seed(seed)
            for individual in toolbox.population(n=2):
                toolbox.improve(individual)
    assert len(checks) >= 20


@pytest.mark.parametrize(
    ("formula", "per"),
    [
        ("sum(deliveries, 900 * ceil(quantity / 4))", ""),
        ("max(deliveries, quantity) - min(deliveries, quantity) <= 1", ""),
        ("sum(deliveries, quantity) * shipments <= 14", "vendor"),
        ("700 * sqrt(sum(deliveries, quantity * vendor.weight)) + 40 * shipments ^ 2", ""),
    ],
)
def test_lot_sizing_finds_what_enumeration_finds(formula, per):
    plain = lot_sizing.generate(2)
    plain = plain.replace(max_shipments=3, truck_capacity=12 * plain.vendors.weight.min())
    problem = plain.with_rule("mine", formula, per)
    found = deap_supply.solve(problem, seed=1, generations=4, bound=False).best
    names, batch = problem.vendors.vendor, found.plan.batch_size  # the batch size is in none of these rules
    plans = (
        {
            "parameters": {"batch_size": batch, "shipments": shipments},
            "deliveries": [{"vendor": name, "quantity": each} for name, each in zip(names, quantities, strict=True)],
        }
        for shipments, *quantities in product(range(1, 4), range(1, 12), range(1, 12))
        if quantities @ plain.vendors.weight <= plain.parameters.truck_capacity
    )
    assert found.feasible
    assert found.value == pytest.approx(problem.best_of(plans).value, rel=1e-12)
