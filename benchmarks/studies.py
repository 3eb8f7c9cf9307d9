"""A study on one worker and on two, with the start of the workers included. Run it with nothing else running.

python benchmarks/studies.py
"""

from time import perf_counter

import deap_supply

STUDY = ["example:lot-sizing", "example:distribution"], ["paper", "paper:population=30"], 10


def timed(jobs: int) -> tuple[float, list[float]]:
    started = perf_counter()
    study = deap_supply.compare(*STUDY, evaluations=35_000, jobs=jobs)
    return perf_counter() - started, study.runs["value"].tolist()


if __name__ == "__main__":
    deap_supply.compare(*STUDY[:2], 1, evaluations=200)  # compile
    print("| one worker | two workers | ratio | same results |\n|--:|--:|--:|---|")
    for _ in range(2):  # in turns, since the machine's speed drifts
        (two, again), (one, values) = timed(2), timed(1)
        print(f"| {one:.0f} s | {two:.0f} s | {one / two:.2f} | {'yes' if values == again else 'no'} |")
