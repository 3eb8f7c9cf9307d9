"""What researchers do to a toolbox: slow and noisy functions, genes of their own, DEAP's penalties, their own files."""

import pickle
import random
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from deap import tools

import deap_supply
from deap_supply import InputError, InputWarning, add_genes, constraint, extra_cost, solve
from deap_supply.core import registry
from deap_supply.evolution.kernels import compiling
from deap_supply.models import lot_sizing

PROBLEM = lot_sizing.example("capacitated")


def edited(*decorators):
    toolbox = lot_sizing.toolbox(PROBLEM)
    toolbox.decorate("evaluate", *decorators)
    return toolbox


def test_all_decorators_get_one_plan_and_a_changed_individual_another():
    toolbox = lot_sizing.toolbox(PROBLEM)
    individual = toolbox.individual()
    plan = toolbox.decode(individual)
    assert toolbox.decode(individual) is plan
    individual[1] += 1
    assert toolbox.decode(individual).shipments == plan.shipments + 1


def test_a_slow_evaluate_is_asked_once_for_a_plan_and_keeps_to_the_time(monkeypatch):
    asked = Counter()
    monkeypatch.setattr(compiling, "perf_counter", lambda: compiling._stopwatch.seconds + asked.total())  # 1 s a call

    def simulated(individual):
        asked[(plan := toolbox.decode(individual)).fingerprint()] += 1
        return 400 * plan.shipments

    result = solve(
        PROBLEM, toolbox=(toolbox := edited(extra_cost("slow", simulated))), seed=1, time_limit=40.5, generations=30
    )
    assert asked.total() <= 40 and asked.total() - len(asked) == 1  # the one repeat is the test for noise
    monkeypatch.undo()
    ruled = solve(PROBLEM.with_rule("slow", "400 * shipments"), seed=1, generations=10, bound=False)
    assert PROBLEM.gap(result.best, ruled.best.value) < 0.005


@pytest.mark.parametrize("draw", [random.uniform, np.random.uniform, random.Random(5).uniform])
def test_noise_is_reported_as_a_mean_of_fresh_draws(draw, tmp_path):
    result = solve(
        PROBLEM, toolbox=edited(extra_cost("delays", lambda _: draw(0, 16000))), seed=1, evaluations=700, population=8
    )
    best, deviation = result.best, 16000 / 12**0.5
    assert result.evaluations <= 700 and best.draws >= 30 and "standard error" in repr(result)
    assert best.standard_errors["total_cost"] == pytest.approx(deviation / best.draws**0.5, rel=0.3)
    assert best.cost_parts["delays"] == pytest.approx(8000, abs=3.5 * deviation / best.draws**0.5)
    assert best.value == pytest.approx(PROBLEM.check(result).value + best.cost_parts["delays"])
    result.save(path := tmp_path / ("a.json" if draw is random.uniform else "a"))
    assert deap_supply.load_result(path).best.standard_errors == best.standard_errors


def test_a_lucky_draw_does_not_make_a_plan_feasible():
    result = solve(
        PROBLEM, toolbox=edited(constraint("late", lambda _: random.gauss(1, 2))), seed=1, generations=4, population=8
    )
    assert [each.constraint for each in result.best.violations] == ["late"]


def with_levels():
    toolbox = edited(extra_cost("levels", lambda each: 500 * ((each.levels[0] - 2) ** 2 + (each.levels[1] - 5) ** 2)))
    redraw = lambda genes: tools.mutUniformInt(genes, 0, 6, indpb=0.5)  # noqa: E731
    add_genes(toolbox, "levels", lambda: [0, 0], mutate=redraw, mate=tools.cxOnePoint, labels=["north", "007"])
    return toolbox


def test_own_genes_are_searched_and_reach_every_form_of_the_result(tmp_path):
    result, best = (
        solve(PROBLEM, toolbox=with_levels(), seed=1, generations=12, population=12),
        {"levels": {"north": 2, "007": 5}},
    )
    assert result.best.own_genes == best and result.tables["own_genes"]["value"].tolist() == [2, 5]
    assert PROBLEM.gap(result.best, solve(PROBLEM, seed=1, generations=10, bound=False).best.value) < 0.01
    for name in ("a.json", "a.xlsx"):
        result.save(tmp_path / name)
        assert deap_supply.load_result(tmp_path / name).best.own_genes == best
    for start in (result, tmp_path / "a.xlsx"):
        assert (
            solve(PROBLEM, toolbox=with_levels(), seed=2, generations=0, population=2, start=start).best.own_genes
            == best
        )


@pytest.mark.parametrize("name", ["fitness", "append", "two words", "levels"])
def test_genes_need_a_free_name(name):
    with pytest.raises(InputError, match=name):
        add_genes(with_levels(), name, list, mutate=tools.mutFlipBit)


@pytest.mark.parametrize("truth", [bool, np.bool_])
def test_a_constraint_that_returns_true_keeps_its_meaning_and_warns_once(truth):
    toolbox = edited(constraint("few", lambda each: truth(each[1] > 3)))
    with pytest.warns(InputWarning, match="True counts as BROKEN") as told:
        assert solve(PROBLEM, toolbox=toolbox, seed=1, generations=1, population=8).best.plan.shipments <= 3
    assert len(told) == 1


@pytest.mark.parametrize("most", [3, -9])
@pytest.mark.parametrize("kind", ["DeltaPenalty", "ClosestValidPenalty"])
def test_deaps_penalties_work_as_constraints(kind, most):
    def closest(individual):
        return type(individual)([individual[0], 3, *individual[2:]])

    is_valid = lambda individual: individual[1] <= most  # noqa: E731
    penalty = (
        tools.DeltaPenalty(is_valid, 1.0)
        if kind == "DeltaPenalty"
        else tools.ClosestValidPenalty(is_valid, closest, 0.0)
    )
    best = solve(PROBLEM, toolbox=edited(penalty), seed=1, generations=2, population=8).best
    if most > 0:
        assert best.feasible and best.plan.shipments <= most and best.value == pytest.approx(PROBLEM.check(best).value)
    else:
        assert kind in [each.constraint for each in best.violations]


def test_a_start_needs_encode():
    toolbox = lot_sizing.toolbox(PROBLEM)
    toolbox.unregister("encode")
    with pytest.raises(InputError, match="has no `encode`"):
        solve(PROBLEM, toolbox=toolbox, start=toolbox.decode(toolbox.individual()))


def test_alternatives_differ_and_come_in_order():
    result = solve(
        problem := deap_supply.load("example:distribution/generated-charges"), seed=1, generations=8, bound=False
    )
    plans = result.alternatives(3, difference=0.15)
    assert plans[0] is result.best and [each.value for each in plans] == sorted(
        problem.check(each).value for each in plans
    )
    tables = [(each.plan.inbound, each.plan.outbound) for each in plans]
    flows = [
        Counter({key: amount for rows in own for key, amount in zip(rows.key_rows(), rows.quantity, strict=True)})
        for own in tables
    ]
    assert all((flows[at] - flows[at - 1]).total() > 0.14 * flows[at].total() for at in range(3))
    with pytest.warns(InputWarning, match="only 1 of 2"):
        pickle.loads(pickle.dumps(result)).alternatives(2)


MINE = """
from __future__ import annotations
from dataclasses import replace
import deap_supply
from deap_supply.models import lot_sizing, register

class Mine(lot_sizing.Problem):
    model = "mine"

register(replace(lot_sizing.MODEL, problem=Mine, examples=None))
print("ran")

def few(problem, most=4):
    toolbox = lot_sizing.toolbox(problem)
    toolbox.decorate("evaluate", deap_supply.constraint("few", lambda each: toolbox.decode(each).shipments - most))
    return toolbox

def broken(problem):
    return 1 / 0
"""


def test_the_command_line_runs_the_files_that_it_names_and_no_others(cli, monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    Path("mine.py").write_text(MINE.replace('print("ran")', 'open("ran", "a").write("x")'))
    Path("bad.json").write_text('{"model": "mine.py", "import": "mine.py", "method": "mine.py:few"}')
    assert cli("solve", "bad.json").status == 2 and not Path("ran").exists()
    method = "mine.py:few:most=2:population=6"
    run = cli(
        "solve", "example:lot-sizing", "--import", "mine.py", "--method", method, "--generations", 8, "--json"
    ).json
    assert run["solutions"][0]["plan"]["parameters"]["shipments"] <= 2 and run["settings"]["population"] == 6
    assert Path("ran").read_text() == "x" and "mine" in registry.names()
    for method, message in (
        ("mine.py:broken", "mine.py, line 19: ZeroDiv"),
        ("mine.py:fwe", "'few'"),
        ("mine.py", "function"),
    ):
        assert message in cli("solve", "example:lot-sizing", "--method", method).err


def test_every_command_takes_import(cli):
    from deap_supply.cli.commands import app

    for command in app.registered_commands:
        refused = cli(command.name or command.callback.__name__, "--import", "absent.py", "a", "b")
        assert refused.status == 2 and "error: absent.py" in refused.err
