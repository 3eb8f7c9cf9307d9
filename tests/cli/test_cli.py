import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import deap_supply
from deap_supply.evolution.kernels import NOTICE
from deap_supply.models import lot_sizing

EXAMPLE = "example:lot-sizing/capacitated"
COMMAND = [sys.executable, "-m", "deap_supply"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and a pseudo-terminal")


def write(name, document):
    Path(name).write_text(json.dumps(document))
    return name


def test_the_summary_has_the_plan_the_parts_and_the_proof(cli):
    status, out, err = cli("solve", EXAMPLE)
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert (status, err) == (0, "")
    expected = ["total cost 970,204.82", "feasible yes", "bound 970,204.82", "gap 0%, proved optimal", "shipments 19"]
    assert {*expected, "V2 61 1,159 84.61 610", "fixed: the same for every plan 920,250.00"} <= set(lines)


def test_json_is_printed_and_saved_alike_and_checks_the_same(cli):
    printed = cli("solve", EXAMPLE, "--set", "round_trips=true", "--seed", 1, "--json", "--out", "r.json").json
    assert printed == json.loads(Path("r.json").read_text())
    assert {"format": 1, "model": "lot-sizing", "method": "tuned", "seed": 1, "gap": 0}.items() <= printed.items()
    assert printed["bound"] == pytest.approx(970_174.053, abs=1e-3)
    assert cli("check", EXAMPLE, "r.json", "--set", "round_trips=true", "--json").json == printed["solutions"][0]


def test_a_weaker_method_is_pointed_to_milp(cli):
    out = cli("solve", EXAMPLE, "--method", "paper", "--seed", 1, "--generations", 3, "--population", 9).out
    assert "found a better plan, 970,204.82: use --method milp" in out
    assert "proved optimal" not in out


def test_a_result_with_a_gap_is_saved_and_check_notes_other_parameters(cli):
    arguments = ["--method", "paper", "--generations", 1, "--set", "trip_cost=90", "--json", "--out", "r.json"]
    result = cli("solve", EXAMPLE, *arguments).json
    assert result["gap"] > 0
    assert result["optimal"] is False
    assert "solved with trip_cost=90, but is checked with trip_cost=100" in cli("check", EXAMPLE, "r.json").err


@posix_only
def test_a_reader_that_stops_early_is_no_failure():
    with subprocess.Popen([*COMMAND, "example", "lot-sizing"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        run.stdout.close()
        assert (run.stderr.read(), run.wait()) == (b"", 0)


@posix_only
def test_ctrl_c_inside_highs_ends_the_command_with_its_plan():
    script = (
        "import os, signal, highspy; from deap_supply.cli import main;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "run = highspy.Highs.run; highspy.Highs.run = lambda self: (os.kill(os.getpid(), signal.SIGINT), run(self));"
        f"main(['solve', '{EXAMPLE}', '--method', 'milp', '--json'])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=200)
    assert (done.returncode, json.loads(done.stdout)["stopped_by"]) == (0, "interrupted")


def test_no_bound(cli):
    result = cli("solve", EXAMPLE, "--no-bound", "--json", "--time-limit", 0.05).json
    assert (result["bound"], result["gap"], result["stopped_by"]) == (None, None, "time limit")


def test_every_output_is_written_and_one_is_a_start(cli):
    starts = {"a.png": b"\x89PNG", "a.svg": b"<?xml", "a.pdf": b"%PDF", "a.xlsx": b"PK"}
    assert cli("solve", EXAMPLE, "--out", "tables", *(f"--out={name}" for name in starts)).status == 0
    assert all(Path(name).read_bytes().startswith(start) for name, start in starts.items())
    assert cli("solve", EXAMPLE, "--method", "paper", "--generations", 0, "--start", "tables", "--json").json["optimal"]


def test_check_exits_1_and_names_the_violation(cli):
    cli("solve", "example:lot-sizing/uncapacitated", "--seed", 1, "--out", "big.xlsx")
    outcome = cli("check", EXAMPLE, "big.xlsx", "--json")
    assert outcome.status == 1
    overload = 156 * 15 + 74 * 10 + 185 * 18 - 5000
    assert outcome.json["violations"] == [{"constraint": "truck capacity", "where": "truck", "amount": overload}]
    assert "NO: 1 violation" in cli("check", EXAMPLE, "big.xlsx").out


def test_a_run_that_finds_nothing_feasible_exits_1(cli):
    # Only a batch of 1 in at least 267 shipments fits this truck, and the paper's ranges do not reach that far.
    outcome = cli("solve", EXAMPLE, "--set", "synchronized=true", "--set", "truck_capacity=0.353", "--method", "paper")
    assert outcome.status == 1
    assert "no feasible plan found" in outcome.out
    assert "use --method milp" in outcome.out


def test_example_generate_and_convert(cli):
    assert [line.split()[0] for line in cli("example").out.splitlines()][:2] == [EXAMPLE, EXAMPLE.replace("/", "/un")]
    cli("example", "lot-sizing", "--out", "a.xlsx")
    cli("convert", "a.xlsx", "folder")
    cli("convert", "folder", "b.json")
    assert json.loads(Path("b.json").read_text()) == lot_sizing.example().to_dict()
    generated = cli("generate", "lot-sizing", "--vendors", 7, "--truck-share=0.5", "--seed", 3).json
    assert generated == lot_sizing.generate(7, 0.5, seed=3).to_dict()


def test_names_stay_text_in_the_terminal_and_in_plots(cli):
    data = lot_sizing.example().to_dict()
    data["vendors"][0]["vendor"], data["vendors"][1]["vendor"] = "[/bold]", r"$\nonsense{$"
    outcome = cli("solve", write("p.json", data), "--out", "p.png")
    assert outcome.status == 0
    assert "[/bold]" in outcome.out


BAD_DATA = [
    (lambda data: data.pop("vendors"), "p.json: table 'vendors' is missing"),
    (lambda data: data.pop("parameters"), "p.json: table 'parameters' is missing"),
    (
        lambda data: [row.update(wieght=row.pop("weight")) for row in data["vendors"]],
        "p.json, table vendors: column 'weight' is missing; is it 'wieght'?",
    ),
    (
        lambda data: data["vendors"][1].update(demand="lots"),
        "p.json, table vendors, row 2 (V2), column demand: 'lots' is not a number",
    ),
    (lambda data: data["vendors"][2].update(demand=-5), "row 3 (V3), column demand: -5 must be greater than 0"),
    (
        lambda data: data["vendors"][0].update(production_rate=9000),
        "row 1 (V1), column production_rate: 9000 must be at least the demand, 10000",
    ),
    (
        lambda data: data["parameters"].update(production_rate=5000),
        "p.json, parameter production_rate: 5000 must be greater than the demand, 5000",
    ),
    (lambda data: data["vendors"][2].update(vendor="V1"), "row 3: duplicate of row 1; both are for vendor 'V1'"),
    (
        lambda data: data["parameters"].update(truck_capacity=42),
        "parameter truck_capacity: 42 is too small for one unit of each part, a load of 43",
    ),
    (lambda data: data.update(model="lot-size"), "unknown model 'lot-size'; did you mean 'lot-sizing'?"),
    (lambda data: data.update(format=3), "reads formats 1 to 2, not 3"),
]


@pytest.mark.parametrize(("spoil", "message"), BAD_DATA, ids=[message[-30:] for _, message in BAD_DATA])
def test_bad_data_exits_2_in_one_line_and_spares_the_output(cli, spoil, message):
    data = lot_sizing.example().to_dict()
    spoil(data)
    Path("out.json").write_text("precious")
    status, out, err = cli("solve", write("p.json", data), "--out", "out.json")
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
    assert Path("out.json").read_text() == "precious"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"solve {EXAMPLE} --method tunde", "unknown method 'tunde'; did you mean 'tuned'?"),
        (f"solve {EXAMPLE} --set round_trip=true", "--set round_trip: unknown parameter 'round_trip'; did you mean"),
        (f"solve {EXAMPLE} --set truck_capacity=big", "--set truck_capacity: 'big' is not a number"),
        (f"solve {EXAMPLE} --set round_trips", "expected PARAMETER=VALUE"),
        (f"solve {EXAMPLE} --time-limit -1", "time limit: -1 must be greater than 0"),
        (f"solve {EXAMPLE} --out plan.xls", "did you mean '.xlsx'?"),
        (f"solve {EXAMPLE} --out plan.csv", "'plan' gives a folder of CSV files"),
        (f"solve {EXAMPLE} --out nowhere/plan.json", "there is no folder 'nowhere'"),
        (f"solve {EXAMPLE} --out folder", "the folder holds other tables (vendors.csv)"),
        ("solve example:lot-sizing/capacity", "did you mean 'capacitated'?"),
        ("solve mine.jsn", "no such file or folder; did you mean 'mine.json'?"),
        ("solve mine.json --out ./mine.json", "this is the input"),
        ("solve folder --out folder", "this is the input"),
        ("solve result.json", "this is a saved result"),
        ("convert mine.json mine.json", "this is the input"),
        ("check mine.json mine.json", "this is a problem, but a plan is needed"),
        ("check mine.json stranger.json", "row 1, column vendor: unknown vendor 'V9'"),
        ("generate lot-sizing --vendor 3", "did you mean 'vendors'?"),
        ("generate lot-sizing --vendors 0", "vendors: 0 must be at least 1"),
        ("generate lot-sizing --vendors x", "'x' is not a whole number"),
        ("generate lot-sizing 20", "as in --vendors 20"),
    ],
)
def test_bad_commands_exit_2_and_change_no_file(cli, tmp_path, command, message):
    lot_sizing.example().save("mine.json")
    lot_sizing.example().save("folder")
    plan = {"parameters": {"batch_size": 1, "shipments": 1}, "deliveries": [{"vendor": "V9", "quantity": 1}]}
    write("stranger.json", plan)
    write("result.json", {"solutions": [{"plan": plan}]})
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    outcome = cli(*command.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_help_loads_no_heavy_library():
    done = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "solve" in done.stdout
    assert "typer" in loaded
    assert not loaded & {"numba", "pandas", "matplotlib", "numpy", "scipy"}


def test_kernels_compile_once_with_a_notice(tmp_path):
    command = [*COMMAND, "solve", EXAMPLE, "--method", "paper", "--no-bound", "--json", "--generations", "1"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (subprocess.run(command, capture_output=True, text=True, env=environment) for _ in range(2))
    assert (first.stderr, second.stderr) == (NOTICE + "\n", "")
    assert json.loads(first.stdout)["stopped_by"] == "generations"


@posix_only
def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_so_far():
    import pty

    ours, theirs = pty.openpty()
    command = [*COMMAND, "solve", EXAMPLE, "--time-limit", "200", "--json"]
    environment = os.environ | {"TERM": "xterm"}

    def hear_ctrl_c():  # a test run in the background inherits a deaf ear
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env=environment, preexec_fn=hear_ctrl_c
    ) as process:
        os.close(theirs)
        seen = b""
        while b"best 970," not in seen:
            seen += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=60)[0])
    os.close(ours)
    assert (process.returncode, result["stopped_by"], result["solutions"][0]["feasible"]) == (0, "interrupted", True)


@pytest.mark.parametrize(("name", "copy"), [("mine.xlsx", "mine-old-1.xlsx"), ("mine", "mine-old-1")])
def test_a_template_does_not_destroy_one_that_was_filled_in(cli, name, copy):
    for _ in range(2):
        assert "Kept" not in cli("example", "lot-sizing", "--out", name).out
    deap_supply.load(name, trip_cost=123).save(name)
    assert copy in cli("example", "lot-sizing", "--out", name).out
    assert deap_supply.load(copy).parameters.trip_cost == 123
    assert deap_supply.load(name) == deap_supply.load("example:lot-sizing")


def test_a_template_keeps_tables_with_any_ending_that_is_read(cli):
    Path("mine").mkdir()
    Path("mine/vendors.CSV").write_text("vendor\nMine\n")
    cli("example", "lot-sizing", "--out", "mine")
    assert Path("mine-old-1/vendors.CSV").read_text() == "vendor\nMine\n"
