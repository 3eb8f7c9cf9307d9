"""Every method and peer on every model, one after another on one core. It needs the `bench` extra and ten minutes.

python benchmarks/side_by_side.py

It rewrites the first table of docs/benchmarks.md, and docs/side-by-side.png.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import re
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import moocore
import numpy as np
from matplotlib.figure import Figure
from peers import with_deap, with_pymoo
from routing import theirs as with_pyvrp

import deap_supply
from deap_supply.core import registry
from deap_supply.evolution.measures import corner_of, dominated_volume

DOCS = Path(__file__).parents[1] / "docs"
SECONDS = (0.1, 1, 10)
CONTENDERS = ("tuned", "paper", "plain DEAP", "pymoo", "HiGHS", "PyVRP")
# The size that grows tenfold, and the others.
SIZES = {
    "lot-sizing": ("vendors", 20, {}),
    "supplier-selection": ("items", 6, {"suppliers": 10}),
    "distribution": ("consumers", 30, {}),
    "routing": ("stops", 50, {}),
    "inventory-routing": ("buyers", 15, {}),
    "planning": ("items", 3, {}),
}
_FLOOR = 1e-5  # a logarithmic axis has no 0


def routing_file(path: Path, stops: int) -> Path:
    """A VRPLIB file with time windows, which both sides read."""
    rng = np.random.default_rng(1)
    opens = rng.integers(80, 700, stops)
    sections = {
        "NODE_COORD": [(50, 50), *rng.integers(0, 101, (stops, 2))],
        "DEMAND": [(0,), *rng.integers(5, 31, (stops, 1))],
        "TIME_WINDOW": [(0, 1000), *zip(opens, opens + rng.integers(40, 200, stops), strict=True)],
    }
    lines = [
        f"DIMENSION: {stops + 1}",
        f"VEHICLES: {stops // 2}",
        "CAPACITY: 200",
        "SERVICE_TIME: 10",
        "EDGE_WEIGHT_TYPE: EUC_2D",
    ]
    for name, rows in sections.items():
        lines += [f"{name}_SECTION", *(" ".join(map(str, (number, *row))) for number, row in enumerate(rows, 1))]
    path.write_text("\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF"]))
    return path


def ours(method: str, problem, seconds: float) -> list:
    result = deap_supply.solve(problem, method, seed=1, time_limit=seconds, bound=False, progress=False)
    if seconds in SECONDS and result.seconds > 1.25 * seconds:
        print(f"  {method} took {result.seconds:.2f} s of {seconds} s")
    return result.solutions


def gaps_on(name: str, size: int, limits: tuple[float, ...], folder: Path) -> dict[tuple[str, float], float]:
    """Each contender's gap to the best of all, for each time limit. Every plan is audited; inf is none feasible."""
    model, (grows, _, others) = registry.find(name), SIZES[name]
    runs = {"plain DEAP": with_deap, "pymoo": with_pymoo}
    runs |= {
        {"milp": "HiGHS"}.get(method, method): partial(ours, method) for method in model.methods if method != "basic"
    }
    if name == "routing":
        problem = deap_supply.load(path := routing_file(folder / "x.vrp", size), rounding="truncate")
        runs["PyVRP"] = lambda problem, seconds: [with_pyvrp(path, problem, seconds, 1)]
        del runs["HiGHS"]  # it has no plan of its own at this size
    else:
        problem = model.generate(1, **{grows: size}, **others)
    found = {}
    for contender, run in runs.items():
        run(problem, 0.01)  # load and compile
        for seconds in sorted({SECONDS[0], *limits}) if contender == "tuned" else limits:
            found[contender, seconds] = [each for each in map(problem.check, run(problem, seconds)) if each.feasible]
    if len(problem.objectives) == 1:
        best = problem.best_of(each.plan for plans in found.values() for each in plans)
        gap_to = lambda each: problem.worse_by(each.value, best.value) / problem.gap_base(best)  # noqa: E731
        return {key: max(0.0, gap_to(plans[0])) if plans else np.inf for key, plans in found.items()}
    fronts = {key: np.array([list(each.objectives.values()) for each in plans]) for key, plans in found.items()}
    points = np.vstack([front for front in fronts.values() if len(front)])
    corner = corner_of(moocore.filter_dominated(points))  # one beyond the poor fronts would make all look alike
    volumes = {key: dominated_volume(front, corner) for key, front in fronts.items()}
    return {key: 1 - volume / max(volumes.values()) if found[key] else np.inf for key, volume in volumes.items()}


def row(name: str, size: int, gaps: dict) -> str:
    keys = [("tuned", SECONDS[0]), *((contender, SECONDS[-1]) for contender in CONTENDERS)]
    cells = ["" if key not in gaps else "none" if gaps[key] == np.inf else f"{gaps[key]:.2%}" for key in keys]
    return f"| {name.replace('-', ' ')}, {size} {SIZES[name][0]} | {' | '.join(cells)} |"


def draw(axes, name: str, gaps: dict) -> None:
    for index, contender in enumerate(CONTENDERS):
        points = [100 * max(gaps.get((contender, seconds), np.inf), _FLOOR) for seconds in SECONDS]
        axes.plot(SECONDS, points, "osD^vP"[index] + "-", color=f"C{index}", fillstyle="none", label=contender)
    axes.set(
        xscale="log",
        yscale="log",
        ylim=(50 * _FLOOR, 400),
        title=f"{name.replace('-', ' ')}, {SIZES[name][1]} {SIZES[name][0]}",
    )
    axes.set_xticks(SECONDS, [f"{seconds:g} s" for seconds in SECONDS])
    axes.set_yticks([100 * _FLOOR, 0.1, 1, 10, 100], ["≤ 0.001%", "0.1%", "1%", "10%", "100%"])
    axes.spines[["top", "right"]].set_visible(False)


if __name__ == "__main__":
    figure = Figure((11, 6.4), layout="constrained")
    lines = [f"| model | tuned in 0.1 s | {' | '.join(CONTENDERS)} |", "|---|" + "--:|" * (1 + len(CONTENDERS))]
    with TemporaryDirectory() as scratch:
        for axes, (name, (_, size, _)) in zip(figure.subplots(2, 3, sharey=True).flat, SIZES.items(), strict=True):
            draw(axes, name, gaps := gaps_on(name, size, SECONDS, Path(scratch)))
            lines += [
                row(name, size, gaps),
                row(name, 10 * size, gaps_on(name, 10 * size, SECONDS[-1:], Path(scratch))),
            ]
            print(*lines[-2:], sep="\n", flush=True)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=len(CONTENDERS), frameon=False)
    figure.suptitle("Gap to the best plan found, against the time limit; no point means no feasible plan")
    figure.savefig(DOCS / "side-by-side.png", dpi=100)
    page = (DOCS / "benchmarks.md").read_text(encoding="utf-8")
    (DOCS / "benchmarks.md").write_text(
        re.sub(r"(?m)^\| model \|.*\n(\|.*\n)*", "\n".join(lines) + "\n", page, count=1), encoding="utf-8"
    )
