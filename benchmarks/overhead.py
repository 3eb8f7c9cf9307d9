"""What the machinery costs: lot sizing's `paper` against the same algorithm as a plain DEAP script.

python benchmarks/overhead.py
"""

import plain_deap
from measuring import on_one_core, row, spread, table

import deap_supply
from deap_supply.models import lot_sizing

if __name__ == "__main__":
    on_one_core()
    table("vendors", "plain DEAP, evaluations/s", "paper, evaluations/s", "ratio")
    for problem in (lot_sizing.example(), lot_sizing.generate(20), lot_sizing.generate(200)):
        plain, ours = [], []
        for seed in range(1, 6):  # in turns, so that both meet the same noise
            evaluations, seconds = plain_deap.run(problem, seed, generations=200)
            plain.append(evaluations / seconds)
            result = deap_supply.solve(problem, "paper", seed=seed, bound=False, progress=False)
            ours.append(result.evaluations / result.seconds)
        ratios = [mine / theirs for mine, theirs in zip(ours, plain, strict=True)]
        row(len(problem.vendors), spread(plain, ",.0f"), spread(ours, ",.0f"), spread(ratios, ".1f"))
