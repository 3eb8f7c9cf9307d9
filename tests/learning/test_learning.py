"""Functions that the search cannot see into: what is learnt of them, and what that gains."""

import random
from math import sin

import numpy as np
import pytest

import deap_supply
from deap_supply import constraint, extra_cost
from deap_supply.core import registry
from deap_supply.evolution.seeding import seeded
from deap_supply.learning import stating
from deap_supply.learning.lessons import probes
from deap_supply.learning.sample import Sample
from deap_supply.learning.surrogate import Surrogate, identified, priced
from deap_supply.learning.vocabulary import vocabulary_of
from deap_supply.models import distribution, lot_sizing, planning, routing, supplier_selection
from deap_supply.rules.evaluation import Evaluation

PROBLEMS = {
    "network": lambda: distribution.generate(manufacturers=2, distributors=5, consumers=14, seed=2),
    "rounds": lambda: routing.generate(stops=14, seed=2),
    "plants": lambda: planning.generate(items=6, plants=5, periods=8, seed=2),
    "vendors": lambda: lot_sizing.generate(vendors=8, seed=2),
}


def sample_of(problem, count, seed):
    toolbox = registry.find(problem.model).toolbox(problem)
    with seeded(seed):
        plans = [toolbox.decode(each) for each in probes(toolbox.population(n=10), toolbox.provenance, count)]
    return Sample(problem.scope, vocabulary_of(problem.scope), list(map(problem.rule_rows, plans)))


def judged(rules, sample):
    """Each plan's cost, or its excess over the limits."""
    rows = [[Evaluation(rule, sample.scope, plan) for rule in rules] for plan in sample.plans]
    return np.array([sum(each.cost + each.violation.sum() for each in row) for row in rows])


@pytest.mark.parametrize(
    ("name", "formula", "per"),
    [
        ("network", "0.3 * sum(outbound, quantity * unit_cost * consumer.demand) + 7 * count(inbound)", ""),
        ("network", "sum(inbound, 45 * ceil(quantity / 37))", ""),
        ("network", "sum(outbound, 90 * (quantity < 20))", ""),
        ("network", "2 * sum(outbound, quantity) ** 1.4", "distributor"),
        ("network", "count(outbound) <= 1", "consumer"),
        ("network", "sum(outbound, quantity) >= 0.8 * distributor.capacity * any(outbound)", "distributor"),
        ("rounds", "sum(legs, 0.05 * distance * load)", ""),
        ("rounds", "max(routes, duration) - min(routes, duration)", ""),
        ("rounds", "count(visits) <= 3", "route"),
        ("plants", "sum(production, quantity * item.processing_time) <= 450", "plant, period"),
        ("vendors", "12 * shipments + sum(deliveries, 2 * vendor.demand / quantity)", ""),
    ],
)
def test_a_formula_is_found_from_its_values_alone_and_holds_for_other_plans(name, formula, per):
    problem = PROBLEMS[name]()
    (rule,), seen, fresh = (
        problem.with_rule("x", formula, per).rulebook.rules,
        *(sample_of(problem, 40, seed) for seed in (1, 2)),
    )
    surrogate = identified(seen, judged([rule], seen), rule.is_constraint)
    assert surrogate.is_exact and surrogate.features
    stated = "x", surrogate, problem.scope, seen.vocabulary
    rules = stating.as_limits(*stated) if rule.is_constraint else stating.as_costs(*stated, "total_cost")
    assert judged(rules, fresh) + surrogate.constant == pytest.approx(judged([rule], fresh), rel=1e-6, abs=1e-5)


def test_a_limit_with_a_zero_among_its_digits_is_found_exactly():
    problem = planning.generate(6, 6, 4)
    rules = problem.with_rule("x", "sum(production, quantity * item.processing_time) <= 803", "plant, period")
    sample = sample_of(problem, 40, 2)
    surrogate = identified(sample, judged(rules.rulebook.rules, sample), True)
    assert surrogate.is_exact and [each.number for each in surrogate.features] == [803]


def test_answers_at_random_give_no_formula():
    sample = sample_of(PROBLEMS["network"](), 40, 1)
    assert not identified(sample, np.random.default_rng(1).random(40), False).features


def test_a_tariff_that_is_in_no_table_is_learnt_as_prices():
    problem = PROBLEMS["network"]()
    tariff, seen, fresh = (
        np.random.default_rng(1).uniform(1, 9, (5, 14)),
        sample_of(problem, 300, 1),
        sample_of(problem, 30, 2),
    )

    def charged(sample):
        lanes = [plan.tables["outbound"] for plan in sample.plans]
        return np.array(
            [rows.values["quantity"] @ tariff[rows.keys["distributor"], rows.keys["consumer"]] for rows in lanes]
        )

    surrogate = priced(seen, charged(seen), [Surrogate()])
    rules = stating.as_costs("x", surrogate, problem.scope, seen.vocabulary, "total_cost")
    assert np.std(judged(rules, fresh) - charged(fresh)) < 0.1 * np.std(charged(fresh))


def test_a_function_does_as_well_as_its_rule():
    problem = lot_sizing.generate(vendors=40, seed=1)
    ruled = deap_supply.solve(
        problem.with_rule("fee", "sum(deliveries, 30 * quantity * vendor.weight**2)"),
        seed=1,
        generations=3,
        bound=False,
    )
    toolbox, rates = lot_sizing.toolbox(problem), 30 * problem.vendors.weight**2
    toolbox.decorate("evaluate", extra_cost("fee", lambda each: toolbox.decode(each).deliveries.quantity @ rates))
    learnt = deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=3)
    blind = ruled.problem.check(deap_supply.solve(problem, seed=1, generations=3, bound=False))
    assert ruled.problem.gap(learnt.best, ruled.best.value) < 1e-3 < 0.01 < ruled.problem.gap(blind, ruled.best.value)
    assert learnt.best.value == pytest.approx(ruled.problem.check(learnt).value)


def test_a_run_that_learns_goes_on_exactly(tmp_path):
    problem, rates = supplier_selection.example("generated-4x4"), [random.Random(at).random() for at in range(99)]
    toolbox = supplier_selection.toolbox(problem)

    def awkward(individual):
        return sum(
            rate * sin(3 * share)
            for rate, share in zip(rates, toolbox.decode(individual).allocations.share, strict=False)
        )

    toolbox.decorate("evaluate", extra_cost("awkward", lambda each: 900 * awkward(each)))
    toolbox.decorate("evaluate", constraint("spread", lambda each: toolbox.decode(each).allocations.share.max() - 0.8))
    options = {"toolbox": toolbox, "seed": 3, "population": 10}
    whole = deap_supply.solve(problem, generations=5, **options)
    deap_supply.solve(problem, generations=3, checkpoint=tmp_path / "run", **options)
    resumed = deap_supply.solve(problem, generations=5, checkpoint=tmp_path / "run", **options)
    assert whole.best.feasible and '"format": 2' in (tmp_path / "run").read_text()[:99]
    assert (resumed.best, resumed.logbook.select("best", "median", "evaluations")) == (
        whole.best,
        whole.logbook.select("best", "median", "evaluations"),
    )
