"""The pooled relaxation against the whole MILP, which test_model.py holds against brute force."""

import pytest

import deap_supply
from deap_supply.exact import Deadline
from deap_supply.models import distribution
from deap_supply.models.distribution.exact import milp, pooling


def varied(seed):
    """With three levels, with direct lanes and a prohibitive one, or with two levels."""
    data = distribution.generate(2, 4, 6, seed=seed).to_dict()
    if seed % 3 == 1:
        data["inbound"][0]["unit_cost"] = 1e12
        data["direct"] = [{"manufacturer": "M1", "consumer": f"C{at}", "unit_cost": 9 * at} for at in (1, 2, 3)]
    if seed % 3 == 2:
        del data["manufacturers"], data["inbound"]
    return distribution.Problem(**{name: rows for name, rows in data.items() if isinstance(rows, list)})


@pytest.mark.parametrize("seed", range(9))
def test_no_step_of_pooling_passes_the_optimum(monkeypatch, seed):
    problem = varied(seed)
    least = deap_supply.solve(problem, "milp").best.value
    monkeypatch.setattr(pooling, "_LANES_A_ROUND", 1)
    bounds = [bound for bound, _ in pooling.Pooling(problem.network).bounds(Deadline())]
    assert 0.85 * least < max(bounds) <= least * (1 + 1e-9)
    monkeypatch.setattr(milp, "_MANY_LANES", 0)
    result = deap_supply.solve(problem, "milp")
    assert (result.best.value, result.optimal) == (pytest.approx(least), True)
