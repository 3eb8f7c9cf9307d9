"""One run on several cores. Most of these keep the workers in this process, since starting one takes seconds."""

import pickle
from itertools import count
from threading import Lock

import cloudpickle
import pytest

from deap_supply import InputError, InputWarning, add_objective, extra_cost, solve
from deap_supply.models import lot_sizing
from deap_supply.solving.parallel import islands, workers

PROBLEM = lot_sizing.generate(vendors=12, seed=1)
SMALL = {"seed": 1, "jobs": 2, "population": 10, "bound": False}


@pytest.fixture
def faults(monkeypatch):
    """What happens in place of a task, by the worker's number and the task's."""
    lock, numbers, planned = Lock(), count(), {}

    class Here:
        def __init__(self):
            self.number, self.tasks = next(numbers), count()

        def run(self, task):
            with lock:
                return planned.get((self.number, next(self.tasks))) or pickle.loads(cloudpickle.dumps(task))()

        def close(self):
            pass

    monkeypatch.setattr(islands, "Apart", Here)
    return planned


def course(result):
    return result.best, result.logbook.select("gen", "evaluations", "best", "median")


def test_processes_give_the_same_run_and_go_on_from_a_checkpoint(faults, monkeypatch, tmp_path):
    whole = solve(PROBLEM, "paper", generations=17, **SMALL)
    for generations in (5, 8):  # at the end of an epoch, and within one
        solve(PROBLEM, "paper", generations=generations, checkpoint=tmp_path / "run", **SMALL)
    with pytest.raises(InputError, match="the jobs 2, not 1"):
        solve(PROBLEM, "paper", generations=17, checkpoint=tmp_path / "run", **SMALL | {"jobs": 1})
    monkeypatch.setattr(islands, "Apart", workers.Apart)
    assert course(solve(PROBLEM, "paper", generations=17, checkpoint=tmp_path / "run", **SMALL)) == course(whole)
    assert whole.evaluations > 1.7 * solve(PROBLEM, "paper", generations=17, **SMALL | {"jobs": 1}).evaluations


def test_islands_pass_on_their_best(faults, monkeypatch):
    seen, merged = [], islands.merged
    monkeypatch.setattr(islands, "merged", lambda states, *rest: seen.extend(states) or merged(states, *rest))
    solve(PROBLEM, "paper", generations=6, **SMALL)
    before, after = ([state.log[at]["best"] for state in seen] for at in (5, 6))
    assert before[0] != before[1] and max(after) <= min(before)


def test_the_limits_are_those_of_the_whole_run(faults):
    assert solve(PROBLEM, "paper", evaluations=201, **SMALL).evaluations == 201
    assert solve(PROBLEM, "paper", time_limit=0.05, **SMALL).stopped_by == "time limit"
    assert solve(PROBLEM, "paper", target=1e12, generations=50, **SMALL).stopped_by == "target"


def test_a_lost_worker_costs_only_its_island(faults):
    faults[1, 2] = workers.lost(RuntimeError("killed"))
    with pytest.warns(InputWarning, match="island 2 is lost"):
        result = solve(PROBLEM, "paper", generations=20, **SMALL)
    assert (result.stopped_by, result.logbook[-1]["gen"]) == ("generations", 20)


def test_ctrl_c_gives_the_best_so_far(faults):
    faults[0, 2] = {"raised": KeyboardInterrupt()}
    result = solve(PROBLEM, "paper", generations=20, **SMALL)
    assert (result.stopped_by, result.best.value) == ("interrupted", pytest.approx(result.logbook[5]["best"]))


def test_a_front_and_an_error_come_back(faults):
    toolbox = lot_sizing.toolbox(PROBLEM, "paper")
    add_objective(toolbox, "batch", lambda individual: individual[0])
    result = solve(PROBLEM, toolbox=toolbox, generations=7, **SMALL)
    assert len(result.solutions) > 1 and result.logbook[-1]["hypervolume"] >= result.logbook[0]["hypervolume"]
    toolbox.decorate("evaluate", extra_cost("slip", lambda _: 1 / 0))
    with pytest.raises(ZeroDivisionError):
        solve(PROBLEM, toolbox=toolbox, generations=7, **SMALL)
