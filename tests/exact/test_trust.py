"""Numbers that stand for "never", failures of the solver, threads and Ctrl-C: nothing unproved is claimed."""

import random
import signal
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import deap_supply
from deap_supply.exact import highs
from deap_supply.exact.progress import watched_by
from deap_supply.exact.soundness import BoundWarning
from deap_supply.models import distribution, lot_sizing, planning, supplier_selection

NEVER = (999_999, 1e12)


def edited(problem, table, row, **cells):
    rows = problem.to_dict()[table]
    rows[row] |= cells
    with warnings.catch_warnings(action="ignore", category=deap_supply.InputWarning):
        return problem.replace(**{table: rows})


def without(problem, table, row):
    rows = problem.to_dict()[table]
    return problem.replace(**{table: rows[:row] + rows[row + 1 :]})


def assert_same_optimum(problem, plain):
    result, expected = deap_supply.solve(problem, "milp"), deap_supply.solve(plain, "milp")
    assert result.best.feasible
    assert (result.best.value, result.bound) == pytest.approx((expected.best.value, expected.bound), rel=1e-6)


@pytest.mark.parametrize("never", NEVER)
@pytest.mark.parametrize("seed", range(3))
def test_a_prohibitive_cost_is_as_good_as_no_lane_or_offer(seed, never):
    rng, network, market = (
        random.Random(seed),
        distribution.generate(2, 4, 6, seed=seed),
        supplier_selection.generate(3, 4, seed=seed),
    )
    for problem, table, columns in (
        (network, "outbound", ["unit_cost", "fixed_cost"]),
        (network, "inbound", ["unit_cost", "fixed_cost"]),
        (market, "offers", ["unit_cost", "transport_cost"]),
    ):
        row = rng.randrange(len(getattr(problem, table)))
        problem = edited(problem, table, row, min_order=0) if table == "offers" else problem
        assert_same_optimum(edited(problem, table, row, **{rng.choice(columns): never}), without(problem, table, row))


@pytest.mark.parametrize("never", NEVER)
@pytest.mark.parametrize("table", ["plant_storage", "dc_storage"])
def test_a_prohibitive_cost_in_a_store_without_room_changes_nothing(table, never):
    closed = edited(planning.generate(seed=3), table, 0, capacity=0)
    assert_same_optimum(edited(closed, table, 0, holding_cost=never), closed)
    if table == "plant_storage":
        assert deap_supply.solve(closed, "milp").best.value == pytest.approx(0.7707, abs=5e-5)


@pytest.mark.parametrize("never", NEVER)
def test_a_prohibitive_cost_of_stock_gives_the_smallest_delivery(never):
    result = deap_supply.solve(
        edited(lot_sizing.generate(3), "vendors", 1, manufacturer_holding_cost=1e3 * never), "milp"
    )
    assert (result.best.plan.quantities["V2"], result.optimal) == (1, True)


def test_an_offer_that_takes_forever_is_as_good_as_none():
    problem = edited(supplier_selection.generate(3, 4), "offers", 0, min_order=0)
    assert_same_optimum(edited(problem, "offers", 0, production_rate=1e-12), without(problem, "offers", 0))


def test_a_lane_that_takes_forever_is_not_used():
    slow = [edited(planning.generate(seed=3), "plant_shipping", 0, shipping_time=time) for time in (1e15, 1e9)]
    assert_same_optimum(*slow)


@pytest.mark.parametrize("model", [distribution, supplier_selection, planning])
@pytest.mark.parametrize("status", ["kSolveError", "kInfeasible"])
def test_a_solver_that_fails_or_errs_proves_nothing(monkeypatch, model, status):
    problem = model.generate()
    start = (
        deap_supply.solve(problem, "paper", seed=1, generations=0, bound=False)
        if model is distribution
        else deap_supply.solve(problem, "milp")
    )
    monkeypatch.setattr(highs.Highs, "_ending", lambda _: highs._ENDINGS.get(status, highs.FAILED))
    with warnings.catch_warnings(action="ignore", category=BoundWarning):
        result = deap_supply.solve(problem, "milp", start=start)
    assert (result.stopped_by, result.proved_infeasible, result.optimal) == ("the solver failed", False, False)
    assert result.best.feasible


def test_solves_in_threads_leave_the_output_alone(capfd, monkeypatch):
    problem = distribution.generate(2, 4, 10)
    alone = deap_supply.solve(problem, "milp").best.value
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda _: deap_supply.solve(problem, "milp").best.value, range(4))) == [alone] * 4
    print("still here")
    assert capfd.readouterr().out == "still here\n"
    monkeypatch.setattr(sys, "stdout", None)
    assert deap_supply.solve(problem, "milp").best.value == alone


class Impatient:
    """It presses Ctrl-C at the first sign of progress."""

    def __init__(self):
        self.steps = []

    def bound(self, least_cost):
        if least_cost > 0:
            signal.raise_signal(signal.SIGINT)

    def step(self, share, caption):
        self.steps.append(share)


def test_ctrl_c_in_the_solver_keeps_a_plan_and_the_bound_so_far():
    problem = distribution.generate(4, 15, 60)
    with watched_by(Impatient()):
        proof = distribution.MODEL.milp(problem, 600, None)
    plan = problem.check(proof.plan)
    assert (proof.stopped_by, plan.feasible) == ("interrupted", True)
    assert 0 < proof.bound < plan.value


def test_the_goals_levels_show_their_progress():
    with watched_by(watcher := Impatient()):
        planning.generate().prepare()
    assert watcher.steps == [done / 12 for done in range(12)]
