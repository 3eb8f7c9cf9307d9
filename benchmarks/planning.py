"""`tuned` against the LP's optimum, from roomy to barely enough, and its growth with the items. Run it alone.

python benchmarks/planning.py
"""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import measured

from deap_supply.models import planning


def solved(source: Path, *options: str) -> tuple[dict, float, float]:
    """The result, the whole command's seconds, and its peak memory in MB."""
    command = ["solve", str(source), "--json", "--seed", "1", "--no-bound", *options]
    output, _, seconds, peak = measured(command, source.with_name("cache"))
    return json.loads(output), seconds, peak


def gap(result: dict, optimum: dict) -> str:
    (found,) = result["solutions"]
    return (
        f"{max(0, 1 - found['objectives']['satisfaction'] / optimum['bound']):.3%}"
        if found["feasible"]
        else "infeasible"
    )


def tightness(source: Path) -> None:
    print("| room | gap after 1 s | after 30 s |\n--:|--:|--:|")
    for room in (1.3, 1.05, 1.01, 1.0):
        planning.generate(items=6, periods=8, plants=5, room=room, seed=2).save(source)
        optimum = solved(source, "--method", "milp")[0]
        gaps = [gap(solved(source, "--time-limit", seconds)[0], optimum) for seconds in ("1", "30")]
        print(f"| {room:g} | {' | '.join(gaps)} |", flush=True)


def growth(source: Path, generations: int = 20) -> None:
    print("\n| items | seconds a generation | gap | whole command, seconds | peak MB |\n|--:|--:|--:|--:|--:|")
    for items in (6, 60):
        planning.generate(items=items, periods=8, plants=5).save(source)
        result, seconds, peak = solved(source, "--generations", str(generations))
        short = gap(result, solved(source, "--method", "milp")[0])
        print(
            f"| {items} | {result['seconds'] / (generations + 1):.2f} | {short} | {seconds:.0f} | {peak:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        path = Path(folder, "problem.json")
        planning.generate().save(path)
        solved(path, "--generations", "1")  # compile
        tightness(path)
        growth(path)
