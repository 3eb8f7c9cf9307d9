"""The one long annealing of a run with a time limit, on a clock that ticks at each call of the compiled search."""

import pytest

import deap_supply
from deap_supply.evolution.kernels import compiling
from deap_supply.models import routing
from deap_supply.models.routing.search.annealing import Annealing
from deap_supply.rules.search.checking import checking


@pytest.fixture
def stretches(monkeypatch):
    """Each stretch of a long annealing: the search and its place in the schedule."""
    calls, seen, run = [], [], Annealing.run
    monkeypatch.setattr(compiling, "perf_counter", lambda: compiling._stopwatch.seconds + len(calls))

    def watched(self, steps, **schedule):
        calls.append(steps)
        if "begin" in schedule:
            seen.append((self, schedule["begin"]))
        return run(self, steps, **schedule)

    monkeypatch.setattr(Annealing, "run", watched)
    return seen


def solved(problem, by_clock=True, **limits):
    toolbox = routing.toolbox(problem, effort=0.02, by_clock=by_clock)
    return deap_supply.solve(problem, toolbox=toolbox, seed=1, bound=False, time_limit=100, population=2, **limits).best


@pytest.mark.parametrize("rules", [[], [{"rule": "fuel", "formula": "sum(legs, 0.01 * load)"}]])
def test_one_search_cools_from_call_to_call_and_beats_the_short_ones(stretches, rules):
    problem = routing.generate(160, seed=1).replace(rules=rules)
    short = solved(problem, by_clock=False)
    assert not stretches
    with checking():
        long = solved(problem)
    searches, shares = zip(*stretches, strict=True)
    assert len(set(searches)) == 1
    assert list(shares) == sorted(shares)
    assert shares[0] < 0.2 and shares[-1] > 0.9
    assert long.feasible
    assert long.value < short.value


def test_a_run_that_must_repeat_does_not_follow_the_clock(stretches):
    solved(routing.generate(160, seed=1), generations=50)
    assert not stretches


def test_a_search_that_does_not_know_the_objective_is_kept_short(stretches):
    problem = routing.generate(160, seed=1)
    toolbox = routing.toolbox(problem, effort=0.02)
    toolbox.decorate("evaluate", lambda evaluate: lambda individual: (evaluate(individual)[0] + individual[0],))
    deap_supply.solve(problem, toolbox=toolbox, seed=1, bound=False, time_limit=100, population=2)
    assert not stretches
