"""The paper's experiment: its nine settings on both trucks, beside its Tables 2 to 4 and the true optima.

python problems/lot_sizing/reproduce.py [--runs 10] [--jobs 2]
"""

import argparse

import pandas as pd

import deap_supply
from deap_supply.models import lot_sizing

# Population, share of the population that is mutated, gene rate; then the cost in Table 2 and in Table 3.
SETTINGS = [
    (20, 0.30, 0.05, 970_684.231, 970_362.547),
    (30, 0.35, 0.04, 970_891.425, 970_360.900),
    (40, 0.45, 0.01, 970_950.918, 970_744.443),
    (50, 0.25, 0.03, 971_351.197, 970_404.509),
    (60, 0.50, 0.02, 970_897.731, 970_360.749),
    (70, 0.55, 0.06, 970_679.888, 970_360.272),
    (80, 0.60, 0.08, 970_655.777, 970_360.236),
    (90, 0.70, 0.09, 970_668.264, 970_343.983),
    (100, 0.80, 0.10, 970_654.412, 970_327.227),
]
# The example, the paper's table for it, and Chen and Sarker's synchronized cost as Table 4 gives it.
TRUCKS = [("uncapacitated", 2, 971_314.93), ("capacitated", 3, 970_863.20)]


def run_settings(problem: lot_sizing.Problem, table: int, options: dict) -> pd.DataFrame:
    frame = pd.DataFrame(SETTINGS, columns=["N", "Pm", "Pg", 2, 3])
    contenders = [
        ("paper", {"population": population, "mutation_rate": mutation_rate, "gene_rate": gene_rate})
        for population, mutation_rate, gene_rate, *_ in SETTINGS
    ]
    ours = deap_supply.compare(problem, contenders, **options).summary[["best", "median", "worst"]]
    return frame[["N", "Pm", "Pg"]].assign(published=frame[table]).join(ours.add_prefix("our "))


def show(label: str, result: deap_supply.Result) -> None:
    plan = result.best.plan
    deliveries = ", ".join(f"{quantity:.4g}" for quantity in plan.quantities.values())
    proof = "proved optimal" if result.optimal else f"gap {result.gap:.4%}"
    print(f"{label:34}{result.best.value:12,.3f}  Q {plan.batch_size}; m {plan.shipments}; q {deliveries}; {proof}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=10, help="runs of each setting; the paper reports one")
    parser.add_argument("--jobs", type=int, default=1)
    options = vars(parser.parse_args())

    for name, table, chen_and_sarker in TRUCKS:
        as_printed = lot_sizing.example(name)
        problem = as_printed.replace(round_trips=True)  # as the paper's tables are, though its equation is not
        print(f"Table {table}: a truck of {problem.parameters.truck_capacity:,.0f}, trips rounded\n")
        frame = run_settings(problem, table, options)
        money = dict.fromkeys(frame.columns[3:], "{:,.3f}".format)
        print(frame.to_string(index=False, formatters=money))
        above, below = (frame["published"] > frame["our worst"]).sum(), (frame["published"] < frame["our best"]).sum()
        print(
            f"\nThe published cost lies within the range of our runs in {len(frame) - above - below} of 9 settings, "
            f"below it in {below} and above it in {above}.\n"
        )
        print(f"{'the paper at its best':34}{frame['published'].min():12,.3f}")
        show("tuned", deap_supply.solve(problem, seed=1))
        show("milp", deap_supply.solve(problem, "milp"))
        show("milp, trips not rounded", deap_supply.solve(as_printed, "milp"))
        print(f"{'Chen and Sarker, synchronized':34}{chen_and_sarker:12,.3f}")
        show("milp, synchronized, not rounded", deap_supply.solve(as_printed.replace(synchronized=True), "milp"))
        print()


if __name__ == "__main__":
    main()
