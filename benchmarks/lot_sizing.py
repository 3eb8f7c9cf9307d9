"""Speed, quality, memory and start-up on lot sizing. Run it with nothing else running.

python benchmarks/lot_sizing.py
"""

import json
from pathlib import Path
from statistics import fmean, median
from tempfile import TemporaryDirectory

import plain_deap
from measuring import measured

import deap_supply
from deap_supply.evolution.kernels import NOTICE
from deap_supply.models import lot_sizing

SEEDS = range(1, 6)


def problems() -> dict[str, lot_sizing.Problem]:
    return {"3 (the paper's)": lot_sizing.example()} | {str(size): lot_sizing.generate(size) for size in (20, 200)}


def speed() -> None:
    print("| vendors | plain DEAP, evaluations/s | paper, evaluations/s | ratio |\n|---|--:|--:|--:|")
    for name, problem in problems().items():
        plain, ours = [], []
        for seed in SEEDS:  # in turns, so that both meet the same noise
            evaluations, seconds = plain_deap.run(problem, seed, generations=200)
            plain.append(evaluations / seconds)
            result = deap_supply.solve(problem, "paper", seed=seed, bound=False, progress=False)
            ours.append(result.evaluations / result.seconds)
        ratio = median(mine / theirs for mine, theirs in zip(ours, plain, strict=True))
        print(f"| {name} | {median(plain):,.0f} | {median(ours):,.0f} | {ratio:.1f} |")


def quality() -> None:
    print("| vendors | paper, gap | seconds | tuned, gap | seconds | milp, gap | seconds |\n|---|" + "--:|" * 6)
    for name, problem in (problems() | {"2,000": lot_sizing.generate(2000)}).items():
        exact = deap_supply.solve(problem, "milp")
        cells = []
        for method in ("paper", "tuned"):
            runs = [deap_supply.solve(problem, method, seed=seed, bound=False, progress=False) for seed in SEEDS]
            gap = fmean(problem.gap(run.best, exact.bound) if run.best.feasible else float("inf") for run in runs)
            cells += [f"{100 * gap:.3g}%", f"{fmean(run.seconds for run in runs):.2f}"]
        print(f"| {name} | {' | '.join(cells)} | {100 * exact.gap:.3g}% | {exact.seconds:.2f} |")


def commands() -> None:
    print("| command | seconds | peak MB | note |\n|---|--:|--:|---|")
    with TemporaryDirectory() as folder:
        large, cache = Path(folder, "large.json"), Path(folder, "cache")
        lot_sizing.generate(2000).save(large)
        for label, arguments in [
            ("`--help`", ["--help"]),
            ("`solve`, the paper's data, first run", ["solve", "example:lot-sizing", "--json"]),
            ("the same again", ["solve", "example:lot-sizing", "--json"]),
            ("`solve`, 2,000 vendors", ["solve", str(large), "--json", "--seed", "1"]),
            ("the same with `--method paper`", ["solve", str(large), "--json", "--seed", "1", "--method", "paper"]),
            ("the same with `--method milp`", ["solve", str(large), "--json", "--method", "milp"]),
        ]:
            output, messages, seconds, peak = measured(arguments, cache)
            notes = ["compiles"] if NOTICE in messages else []
            notes += ["proved optimal"] if "--json" in arguments and json.loads(output)["optimal"] else []
            print(f"| {label} | {seconds:.1f} | {peak:.0f} | {', '.join(notes)} |")


if __name__ == "__main__":
    for section in (speed, quality, commands):
        section()
        print(flush=True)
