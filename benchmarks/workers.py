"""What a second core gives to a study, and to one run as islands. Run it with nothing else running.

python benchmarks/workers.py
"""

from time import perf_counter

from measuring import SEEDS, row, spread, table

import deap_supply
from deap_supply.core.problem import Problem
from deap_supply.models import distribution, routing

STUDY = ["example:lot-sizing", "example:distribution"], ["paper", "paper:population=30"], 10
SECONDS = 10


def study_seconds(jobs: int) -> float:
    """With the start of the workers included."""
    started = perf_counter()
    deap_supply.compare(*STUDY, evaluations=35_000, jobs=jobs)
    return perf_counter() - started


def evaluations(problem: Problem, seed: int, jobs: int) -> int:
    return deap_supply.solve(problem, seed=seed, time_limit=SECONDS, jobs=jobs, bound=False, progress=False).evaluations


if __name__ == "__main__":
    deap_supply.compare(*STUDY[:2], 1, evaluations=200)  # compile
    table("work", "two cores against one")
    # In turns, since the machine's speed drifts.
    row("a study of 40 runs", spread((study_seconds(1) / study_seconds(2) for _ in SEEDS), ".2f"))
    problems = {
        "routing, 100 stops": routing.generate(100),
        "distribution, 100 consumers": distribution.generate(5, 20, 100),
    }
    for label, problem in problems.items():
        deap_supply.solve(problem, generations=1, bound=False, progress=False)  # compile
        ratios = (evaluations(problem, seed, 2) / evaluations(problem, seed, 1) for seed in SEEDS)
        row(f"islands on {label}", spread(ratios, ".2f"))
