"""Studies: their statistics against worked values, their folder, and their workers."""

import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from deap import tools

import deap_supply
from deap_supply import InputError, InputWarning, Study
from deap_supply.models import lot_sizing
from deap_supply.study import statistics, workers
from deap_supply.study.identity import identity

EXAMPLE = "example:lot-sizing/capacitated"
OUTCOME = ["instance", "contender", "seed", "feasible", "value", "gap", "rank", "evaluations"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals")


def invented(instances, objectives=(("cost", "min"),)):
    """A study of given outcomes: a value, a violation in a tuple, a front in a list, or an error's text."""
    trials, records = [], {}
    for instance, contenders in instances.items():
        for contender, outcomes in contenders.items():
            for seed, outcome in enumerate(outcomes):
                trials.append([instance, contender, seed, key := f"{instance}{contender}{seed}"])
                record = {"feasible": True, "value": outcome, "violation": 0, "gap_base": 10, "seconds": 1}
                if isinstance(outcome, tuple):
                    record |= {"feasible": False, "value": 0, "violation": outcome[0]}
                records[key] = {"error": outcome} if isinstance(outcome, str) else record | {"points": outcome}
    about = {name: {"objectives": dict(objectives)} for name in instances}
    return Study({"instances": about, "contenders": contenders, "budget": {}, "swept": "", "trials": trials}, records)


def test_mann_whitney_equals_the_count_of_orders():
    # One of the 16 pairs is lost. Of the 70 ways to share the ranks, two on each side are as extreme.
    tests = invented({"x": {"a": [1, 2, 3, 5], "b": [4, 6, 7, 8]}}).tests
    assert tests.loc[0, ["effect", "p", "p_holm"]].tolist() == pytest.approx([15 / 16, 4 / 70, 4 / 70])
    assert pd.isna(tests.loc[0, "better"])
    higher = invented({"x": {"a": [1, 2, 3, 4], "b": [5, 6, 7, 8]}}, [("benefit", "max")]).tests
    assert higher.loc[0, ["effect", "p", "better"]].tolist() == [0, pytest.approx(2 / 70), "b"]


def test_holm():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005, 0.7]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.7])


def test_welch_equals_the_closed_form():
    # Both variances are 2, so t = -3 / √2 on two degrees of freedom, where the tail is (1 + t / √(2 + t²)) / 2.
    t = -3 / math.sqrt(2)
    test = invented({"x": {"a": [1, 3], "b": [4, 6]}}).welch("a", "b", alternative="less")
    assert test.loc["x"].tolist() == pytest.approx([2, 5, t, (1 + t / math.sqrt(2 + t * t)) / 2])


def test_friedman_equals_the_formula():
    # The sums of ranks are 5, 8 and 11: 12 / (4 × 3 × 4) × 210 − 48 = 4.5, and on two degrees p = exp(−4.5 / 2).
    orders = {"w": (1, 2, 3), "x": (1, 2, 3), "y": (1, 3, 2), "z": (2, 1, 3)}
    test = invented({name: dict(zip("abc", ([v] for v in row), strict=True)) for name, row in orders.items()}).friedman
    assert test.ranks.to_dict() == {"a": 1.25, "b": 2, "c": 2.75}
    assert (test.statistic, test.p) == pytest.approx((4.5, math.exp(-2.25)))


def test_infeasible_runs_rank_last_and_failed_ones_after_them():
    study = invented({"x": {"a": [12, 10, 14], "b": [(5,), (2,), "boom"], "c": [11, (9,), 10 + 1e-13]}})
    assert study.runs["rank"].tolist() == [4, 1.5, 5, 7, 6, 9, 3, 8, 1.5]
    summary = study.summary.set_index("contender")
    assert summary.loc["a", ["feasible", "best", "mean", "deviation", "gap"]].tolist() == pytest.approx(
        [1, 10, 12, 2, 0.2]
    )
    assert summary.loc["b", ["runs", "feasible", "errors"]].tolist() == [3, 0, 1]
    assert summary.loc["c", "feasible"] == pytest.approx(2 / 3)
    assert study.tests.loc[0, "effect"] == 1
    assert np.isnan(study.welch("a", "b").loc["x", "p"])


def test_fronts_are_measured_against_one_corner():
    study = invented({"x": {"a": [[[0, 10], [10, 0]]], "b": [[[5, 5]]]}}, [("cost", "min"), ("shortage", "min")])
    assert study.runs["value"].tolist() == pytest.approx([11 + 10, 36])  # up to (11, 11)
    assert study.runs["rank"].tolist() == [2, 1]


def tournament(problem, size=3):
    toolbox = lot_sizing.toolbox(problem, "paper")
    toolbox.register("select", tools.selTournament, tournsize=size)
    return toolbox


def broken(problem):
    raise RuntimeError("no such operator")


def test_each_run_is_the_one_that_solve_gives():
    problem = deap_supply.load(EXAMPLE)
    contenders = ["paper:population=20", ("paper", {"gene_rate": 0.3}), (tournament, {"size": 2}), "milp", broken]
    with pytest.warns(InputWarning, match="2 of 10 runs failed, as with RuntimeError: no such operator"):
        runs = deap_supply.compare(EXAMPLE, contenders, [4, 5], evaluations=250).runs.set_index(["contender", "seed"])
    toolboxes = {"paper:gene_rate=0.3": lot_sizing.toolbox(problem, "paper", gene_rate=0.3)}
    for name, toolbox in (toolboxes | {"tournament:size=2": tournament(problem, 2)}).items():
        alone = deap_supply.solve(problem, toolbox=toolbox, seed=5, evaluations=250, bound=False)
        assert runs.loc[(name, 5), ["value", "evaluations"]].tolist() == [alone.best.value, 250]
    assert runs.loc[("milp", 4), "gap"] == 0 < runs.loc[("paper:population=20", 4), "gap"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"contenders": "tunde"}, "did you mean 'tuned'"),
        ({"contenders": "paper:populaton=5"}, "unknown setting 'populaton'; did you mean 'population'"),
        ({"contenders": ["paper", "paper"]}, "different names"),
        ({"runs": 0}, "runs: 0 must be"),
        ({"jobs": 0}, "jobs: 0 must be"),
        ({"evaluations": -5}, "evaluations: -5 must be at least 1"),
    ],
)
def test_mistakes_are_refused_before_any_run(arguments, message):
    with pytest.raises(InputError, match=message):
        deap_supply.compare(EXAMPLE, **{"contenders": "paper"} | arguments)


@pytest.fixture
def seeds_run(monkeypatch):
    """The runs that were really done."""
    done, run_trial = [], workers.run_trial
    monkeypatch.setattr(workers, "run_trial", lambda trial: done.append(trial.seed) or run_trial(trial))
    monkeypatch.setattr("deap_supply.study.comparing.save_all", lambda *_: None)  # tested below, and slow
    return done


def test_a_study_does_only_what_is_missing_and_notices_changes(tmp_path, seeds_run):
    problem = deap_supply.load(EXAMPLE)

    def again(problem=problem, contender=tournament, runs=3, evaluations=120):
        seeds_run.clear()
        return deap_supply.compare({"mine": problem}, {"it": contender}, runs, evaluations=evaluations, out=tmp_path)

    first = again(runs=2)
    assert (again().runs["value"][:2].tolist(), seeds_run) == (first.runs["value"].tolist(), [3])
    for change, what in [
        ({"problem": problem.replace(trip_cost=1)}, "the instance 'mine'"),
        ({"contender": (tournament, {"size": 5})}, "the contender 'it'"),
        ({"evaluations": 130}, "the budget"),
    ]:
        with pytest.warns(InputWarning, match=f"{what} changed"):
            again(**change)
        assert seeds_run == [1, 2, 3]
        with pytest.warns(InputWarning, match="changed"):
            study = again()
        assert seeds_run == []
    run = tmp_path / "runs" / f"{study.design['trials'][1][-1]}.json"
    assert deap_supply.load_result(run, problem).best.value == study.runs["value"][1]
    run.write_text(run.read_text()[:50])
    with pytest.warns(InputWarning, match="the file is damaged"):
        again()
    assert seeds_run == [2]


def test_a_functions_identity_follows_its_code_and_what_it_uses():
    def made(text):
        names = {"__name__": "__main__"}
        exec(text, names)
        return identity(names["mine"])

    text = "RATE = 0.1\ndef helper(x): return x * RATE\ndef mine(problem): return helper(3)"
    assert made(text) == made("# a remark\n\n" + text)
    assert len({made(text), *(made(text.replace(*edit)) for edit in (("0.1", "0.2"), ("*", "+"), ("3", "4")))}) == 4


@pytest.mark.parametrize(
    "text",
    [
        "it = types.SimpleNamespace(rate=RATE)",
        "it = pandas.Series({'rate': RATE})",
        "it = pandas.DataFrame({'rate': [RATE]})",
        "it = numpy.array([RATE])",
        "it = types.ModuleType('helper'); it.rate = RATE",
        "class Kind:\n def __init__(self, rate): self._rate = rate\nit = Kind(RATE)",
        "class Kind:\n __slots__ = ['rate']\nit = Kind(); it.rate = RATE",
        "class Base: rate = RATE\nclass it(Base): pass",
        "class it:\n @property\n def rate(self): return RATE",
        "class it:\n @staticmethod\n def rate(): return RATE",
        "@functools.cache\ndef it(): return RATE",
        "@numba.njit\ndef it(): return RATE",
        "it = deap.tools.DeltaPenalty(len, RATE)(len)",
        "it = deap.base.Toolbox(); it.register('mate', deap.tools.cxUniform, indpb=RATE)",
        "it = lot_sizing.toolbox(lot_sizing.example(), 'paper', gene_rate=RATE)",
        "it = deap_supply.constraint('few', lambda ind: RATE)(len)",
        "it = random.gauss, random.random, numpy.random.rand, sys.stdout, RATE",
    ],
)
def test_an_identity_follows_a_value_wherever_it_lives(text):
    def made(rate):
        names = {"__name__": "__main__"}
        exec("import deap.base, deap_supply, functools, numba, numpy, pandas, random, sys, types", names)
        exec("from deap_supply.models import lot_sizing; random.random(); numpy.random.rand()", names)
        exec(text.replace("RATE", rate) + "\ndef mine(problem): return it.rate", names)
        return identity(names["mine"])

    assert made("0.1") == made("0.1") != made("0.2")


def test_functions_that_look_alike_never_share_runs(seeds_run):
    deap_supply.compare(EXAMPLE, {"a": tournament, "b": tournament, "c": "paper", "d": "paper"}, 1, evaluations=10)
    assert len(seeds_run) == 3


def test_a_contenders_own_limit_and_any_measure_are_kept():
    contenders = ["paper:generations=1", ("paper:generations=9", {"population": 4}), "milp"]
    study = deap_supply.compare(
        EXAMPLE,
        contenders,
        1,
        generations=3,
        measure=lambda run: {"gap": run.gap, "best": 7, "curve": len(run.logbook)},
    )
    assert study.runs["contender"][1] == "paper:generations=9:population=4"
    assert study.runs[["measured_best", "curve"]].to_numpy().tolist() == [[7, 2], [7, 4], [7, 0]]
    assert study.runs["measured_gap"].isna().tolist() == [True, True, False]
    assert "keeps only to a time limit" in str(study)
    assert (
        deap_supply.compare(EXAMPLE, ("paper", {"generations": None}), 1, generations=0).runs["evaluations"][0] == 100
    )


def test_a_study_with_few_feasible_runs_is_drawn_with_names_that_differ(tmp_path):
    names = [f"paper:population=50:mutation_rate={rate}" for rate in (0.1, 0.9)]
    study = invented({"x": {name: [5, (1,), (2,), "boom"] for name in names}})
    study.records[f"x{names[0]}0"]["curve"] = [[10, 0.5, 5]]
    figure = study.plot()
    figure.savefig(tmp_path / "x.png")
    assert len({label.get_text() for label in figure.axes[0].get_yticklabels()}) == 2


def test_a_function_file_may_import_its_neighbours_and_its_faults_are_told(cli, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("neighbour.py").write_text("from tests.study.test_study import tournament")
    Path("mine.py").write_text("from neighbour import tournament")
    command = "compare", EXAMPLE, "--runs", 1, "--evaluations", 10, "--json", "--methods", "mine.py:tournament:size=2"
    assert cli(*command).json["runs"][0]["contender"] == "tournament:size=2"
    Path("mine.py").write_text("\n1 / 0")
    assert cli(*command) == (2, "", "error: mine.py, line 2: ZeroDivisionError: division by zero\n")


def test_the_command_writes_every_export_and_names_stay_text(cli):
    Path("mine.py").write_text("from tests.study.test_study import tournament")
    lot_sizing.example().save("=a&b_<i>.json")
    outcome = cli(
        "compare",
        "=a&b_<i>.json",
        "--methods",
        "paper,mine.py:tournament",
        "--runs",
        2,
        "--evaluations",
        150,
        "--out",
        "s",
        "--json",
    )
    assert (outcome.status, len(outcome.json["runs"])) == (0, 4)
    assert deap_supply.load_study("s").to_dict() == outcome.json
    assert pd.read_excel("s/study.xlsx", "runs")["instance"][0] == "=a&b_<i>"
    assert pd.read_csv("s/runs.csv")["value"].tolist() == pytest.approx([run["value"] for run in outcome.json["runs"]])
    assert r"=a\&b\_\textless{}i\textgreater{} & tournament & 100\%" in Path("s/summary.tex").read_text()
    assert "<i>" not in Path("s/study.html").read_text(encoding="utf-8")
    deap_supply.load_study("s").save("s.json")
    assert deap_supply.load_study("s.json").to_dict() == outcome.json
    lot_sizing.example().save("data")
    assert "and no study" in cli("compare", EXAMPLE, "--out", "data").err


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_study_still_opens(version):
    stored = Path(__file__).parents[1] / "stored" / f"format-{version}"
    saved = json.loads((stored / "study.json").read_text())
    for name in ("study", "study.json"):
        assert deap_supply.load_study(stored / name).runs["value"].tolist() == [run["value"] for run in saved["runs"]]


def test_a_sweep_equals_solving_each_value():
    with pytest.warns(InputWarning, match="10 is too small"):
        study = deap_supply.sweep(EXAMPLE, "truck_capacity", [8000, 10, 4000], "milp")
    best = [
        deap_supply.solve(deap_supply.load(EXAMPLE, truck_capacity=size), "milp").best.value for size in (4000, 8000)
    ]
    line = study.plot().axes[0].lines[0]
    assert (list(line.get_xdata()), list(line.get_ydata()[1:])) == ([10, 4000, 8000], best)
    with pytest.raises(InputError, match="did you mean 'truck_capacity'"):
        deap_supply.sweep(EXAMPLE, "truck_capcity", [1, 2])


def test_tuning_is_judged_on_new_seeds(seeds_run):
    space = {"population": (4, 60), "gene_rate": [0.05, 0.3]}
    tuning = deap_supply.tune(EXAMPLE, "paper", space, trials=5, runs=2, test_runs=3, evaluations=200)
    assert seeds_run == [1, 2] * 6 + [3, 4, 5] * 2
    assert tuning.settings == tuning.trials.loc[tuning.trials["loss"].idxmin(), list(space)].to_dict()
    found = deap_supply.compare(EXAMPLE, ("paper", tuning.settings), [3, 4, 5], evaluations=200).runs["value"]
    assert tuning.study.runs.query("contender == 'found'")["value"].tolist() == found.tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"test_runs": 0}, "at least 1"),
        ({"space": {"mutation_rate": (0.1, 1.3)}}, "1.3 must be at most 1"),
        ({"out": "no/such/folder"}, "there is no folder"),
    ],
)
def test_tuning_refuses_mistakes_before_any_run(seeds_run, arguments, message):
    with pytest.raises(InputError, match=message):
        deap_supply.tune(EXAMPLE, "paper", **{"space": {"population": (4, 9)}, "evaluations": 9} | arguments)
    assert seeds_run == []


def test_tuning_finds_nothing_where_every_run_fails():
    with pytest.warns(InputWarning), pytest.raises(InputError, match="every run of every trial failed"):
        deap_supply.tune(EXAMPLE, broken, {"population": (4, 9)}, trials=2, runs=1, evaluations=9)


@pytest.mark.parametrize(
    ("module", "extra", "call"),
    [
        ("optuna", "tune", lambda: deap_supply.tune(EXAMPLE, "paper", {})),
        ("distributed", "cluster", lambda: deap_supply.compare(EXAMPLE, "paper", scheduler="127.0.0.1:1")),
    ],
)
def test_a_missing_extra_gives_its_command(monkeypatch, module, extra, call):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf'pip install "\.\[{extra}\]"'):
        call()


def from_a_notebook(marker, kind):
    """A function that no worker can import. The first process to run it for the third time dies, with its worker."""
    names = {"__name__": "__main__", "marker": str(marker), "kind": kind}
    text = """
import os, signal, sys
from deap import tools
from deap_supply.models import lot_sizing

def mine(problem):
    sys.runs_here = getattr(sys, "runs_here", 0) + 1
    if sys.runs_here == 3 and os.getpid() != parent and not os.path.exists(marker):
        open(marker, "w").close()
        if kind == "cluster":
            os.kill(os.getppid(), signal.SIGKILL)
        os.kill(os.getpid(), signal.SIGKILL)
    toolbox = lot_sizing.toolbox(problem, "paper")
    toolbox.register("select", lambda individuals, k: tools.selTournament(individuals, k, 3))
    return toolbox
"""
    names["parent"] = os.getpid()
    exec(text, names)
    return names["mine"]


@posix_only
@pytest.mark.parametrize("kind", ["jobs", "cluster"])
def test_workers_give_the_same_results_though_one_is_killed(tmp_path, kind):
    def runs(**where):
        return deap_supply.compare(
            EXAMPLE, from_a_notebook(tmp_path / "killed", kind), 8, evaluations=500, **where
        ).runs

    alone = runs()
    if kind == "jobs":
        shared = runs(jobs=2)
    else:
        from distributed import LocalCluster

        options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "silence_logs": 50}
        with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
            shared = runs(scheduler=cluster.scheduler_address)
    assert (tmp_path / "killed").exists()
    pd.testing.assert_frame_equal(shared[OUTCOME], alone[OUTCOME])


@posix_only
def test_workers_end_when_their_study_is_killed(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import time\ndef slow(problem):\n print('at work', flush=True)\n time.sleep(300)"
    )
    command = [sys.executable, "-m", "deap_supply", "compare", EXAMPLE, "--methods", "mine.py:slow", "--runs", "1"]
    with subprocess.Popen([*command, "--jobs", "2"], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "at work\n"
        process.kill()
        assert process.communicate(timeout=100) == ("", None)  # the pipe closes only when its last writer ends


@posix_only
def test_a_study_that_is_killed_loses_no_run_that_ended(cli, seeds_run):
    command = ["compare", EXAMPLE, "--methods", "paper", "--runs", "12", "--evaluations", "4000", "--out", "s"]
    with subprocess.Popen([sys.executable, "-m", "deap_supply", *command]) as process:
        while len(list(Path().glob("s/runs/*.json"))) < 2 and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    kept = deap_supply.load_study("s").runs["seed"].tolist()
    resumed = cli(*command, "--json").json
    assert len(kept) >= 2
    assert kept + seeds_run == list(range(1, 13))
    unbroken = deap_supply.compare(EXAMPLE, "paper", 12, evaluations=4000)
    assert [run["value"] for run in resumed["runs"]] == unbroken.runs["value"].tolist()
