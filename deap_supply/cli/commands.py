"""The commands. Each imports what it needs when it runs, so that `--help` starts at once."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import deap_supply
from deap_supply.cli.arguments import (
    AsJson,
    Imports,
    ModelName,
    Names,
    Overrides,
    ProblemOut,
    Source,
    Strict,
    Within,
    load_problem,
    read_assignments,
    read_contender,
    read_sizes,
    read_within,
)
from deap_supply.cli.inspecting import inspect
from deap_supply.cli.output import BAD_INPUT, NOT_FEASIBLE, finish, show, write_problem
from deap_supply.cli.own_code import toolbox_from
from deap_supply.errors import InputError, InputWarning

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"deap-supply {deap_supply.__version__}")
        raise typer.Exit


@app.callback()
def about(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Solve supply-chain models with evolutionary algorithms, and audit the answers.

    Try: deap-supply solve example:lot-sizing/capacitated

    Exit status: 0 a feasible plan, 1 none or a violation, 2 bad input.
    """


@app.command()
def solve(
    source: Source,
    method: Annotated[
        str | None,
        Option(
            metavar="M", help="tuned (the default), paper, basic, milp, or FILE.py:FUNCTION for a toolbox of yours."
        ),
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Fixes the run.")] = None,
    time_limit: Annotated[float | None, Option(metavar="S", help="Seconds of search.")] = None,
    generations: Annotated[int | None, Option(metavar="N", help="Generations of search.")] = None,
    evaluations: Annotated[int | None, Option(metavar="N", help="Evaluations of search.")] = None,
    population: Annotated[int | None, Option(metavar="N", help="Individuals in a generation.")] = None,
    checkpoint: Annotated[Path | None, Option(metavar="FILE", help="Save the run here, or go on from it.")] = None,
    start: Annotated[Path | None, Option(metavar="PLAN", help="A plan or a saved result to start from.")] = None,
    jobs: Annotated[int, Option(metavar="N", help="Islands, each in a process; -1 is one for each core.")] = 1,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run the islands on this Dask cluster.")] = None,
    model: ModelName = None,
    overrides: Overrides = None,
    names: Names = None,
    strict: Strict = False,
    imports: Imports = None,
    within: Within = None,
    no_bound: Annotated[bool, Option("--no-bound", help="Do not compute a bound.")] = False,
    bound_time: Annotated[float | None, Option(metavar="S", help="Seconds for the bound; 5 by default.")] = None,
    out: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Save as .html, .xlsx, .json, .png, .svg, .pdf, .sol or a CSV folder."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find a plan, audit it and bound its gap. Ctrl-C gives the best so far."""
    from deap_supply.report.summary import summarise_result
    from deap_supply.solving.rescue import save_each
    from deap_supply.solving.result import check_output

    own = read_contender(method or "")  # first, since its file may register the model
    problem = load_problem(source, overrides, model, names, strict, is_quiet=not as_json)
    toolbox, settings = None, dict[str, Any]()
    if not isinstance(own, str):
        problem, toolbox, settings = toolbox_from(str(method), own[0], own[1], problem, seed)
    settings |= {
        name: value for name, value in (("generations", generations), ("population", population)) if value is not None
    }
    limits = read_within(problem, within, getattr(toolbox, "added_objectives", ()))
    for path in out or ():
        check_output(path, problem, *([start] if start else []))
        if checkpoint and path.resolve() == checkpoint.resolve():
            raise InputError(f"{path}: this is the checkpoint; choose another name")
    result = deap_supply.solve(
        problem,
        None if toolbox else method,
        toolbox=toolbox,
        seed=seed,
        time_limit=time_limit,
        evaluations=evaluations,
        bound=not no_bound,
        bound_time=bound_time,
        start=start,
        checkpoint=checkpoint,
        jobs=jobs,
        scheduler=scheduler,
        **settings,
    )
    result = replace(result, limits=limits)
    try:
        is_saved = save_each(result, out or ())
    finally:  # a Ctrl-C while saving must not cost the user the answer
        show(result.to_dict() if as_json else summarise_result(result))
    if not is_saved:
        raise typer.Exit(BAD_INPUT)
    finish(result.best, result.front)


app.command()(inspect)


@app.command()
def check(
    source: Source,
    plan: Annotated[Path, Argument(metavar="PLAN", help="A plan or a saved result; for routing also a .sol file.")],
    model: ModelName = None,
    overrides: Overrides = None,
    names: Names = None,
    strict: Strict = False,
    imports: Imports = None,
    within: Within = None,
    as_json: AsJson = False,
) -> None:
    """Audit a plan, ours or anyone's: its cost, and what it violates. Of a saved front, audit every plan."""
    from deap_supply.report.summary import summarise_audit, summarise_front, unchecked_facts
    from deap_supply.solving.front import Front
    from deap_supply.solving.reloading import result_from

    problem = load_problem(source, overrides, model, names, strict)
    solutions, facts = [problem.audit_with_rules(each) for each in problem.read_plans(plan)], _saved_facts(plan)
    for name, then in facts["parameters"].items() if isinstance(facts.get("parameters"), dict) else ():
        if (now := problem.parameters.to_dict().get(name, then)) != then:
            message = f"{plan} was solved with {name}={then}, but is checked with {name}={now}"
            warnings.warn(message, InputWarning, stacklevel=1)
    saved = result_from(plan, facts, problem) if facts.get("own_objective") else None
    added, unchecked = (saved.added_objectives, saved.not_checked_again) if saved else ({}, ())
    solutions = sorted(saved.solutions, key=lambda each: each is not saved.best) if saved else solutions
    limits = read_within(problem, within, added)
    audited, front = next((solution for solution in solutions if not solution.feasible), solutions[0]), None
    if limits and audited.feasible:
        front = Front(problem, sorted(solutions, key=lambda each: problem.worse_by(each.value, 0)), limits, added)
        audited = front.solutions[front.chosen]
    if as_json:
        show(audited.to_dict() | ({"not_checked_again": list(unchecked)} if unchecked else {}))
    else:
        summary = summarise_front(front) if front else summarise_audit(audited, solutions)
        show(summary._replace(facts=summary.facts + unchecked_facts(unchecked)))
    finish(audited, front)


@app.command()
def compare(
    sources: Annotated[list[str], Argument(metavar="SOURCE...", help="The instances.")],
    methods: Annotated[
        str, Option(metavar="A,B", help="Each a method, as paper or paper:population=50, or FILE.py:FUNCTION.")
    ] = "tuned",
    runs: Annotated[int, Option(metavar="N", help="Seeds, from 1.")] = 10,
    time_limit: Annotated[float | None, Option(metavar="S", help="Seconds for each run.")] = None,
    evaluations: Annotated[int | None, Option(metavar="N", help="Evaluations for each run.")] = None,
    generations: Annotated[int | None, Option(metavar="N", help="Generations for each run.")] = None,
    bound_time: Annotated[float | None, Option(metavar="S", help="Seconds for each instance's bound.")] = None,
    sweep: Annotated[str | None, Option(metavar="PARAMETER=A,B", help="Make an instance for each value.")] = None,
    jobs: Annotated[int, Option(metavar="N", help="Processes on this machine; -1 is every core.")] = 1,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Work on this Dask cluster.")] = None,
    out: Annotated[
        Path | None, Option(metavar="FOLDER", help="Save each run as it ends, and at last the tables and a page.")
    ] = None,
    retry: Annotated[bool, Option("--retry", help="Do again the runs that raised an error.")] = False,
    model: ModelName = None,
    overrides: Overrides = None,
    names: Names = None,
    strict: Strict = False,
    imports: Imports = None,
    as_json: AsJson = False,
) -> None:
    """Compare methods over instances and seeds, with statistics. Started again, it does only what is missing."""
    from deap_supply.study.comparing import Options
    from deap_supply.study.views import summarise

    contenders = [read_contender(word.strip()) for word in methods.split(",")]
    problems = [load_problem(source, overrides, model, names, strict) for source in sources]
    options = Options(time_limit=time_limit, evaluations=evaluations, generations=generations)
    options.update(Options(bound_time=bound_time, jobs=jobs, scheduler=scheduler, out=out, retry=retry))
    if sweep is None:
        study = deap_supply.compare(problems, contenders, runs, **options)
    elif len(problems) > 1:
        raise InputError("--sweep takes one SOURCE")
    else:
        ((parameter, values),) = read_assignments("--sweep", "PARAMETER=A,B", [sweep]).items()
        study = deap_supply.sweep(problems[0], parameter, values.split(","), contenders, runs, **options)
    show(study.to_dict() if as_json else summarise(study))
    raise typer.Exit(0 if study.runs["feasible"].any() and not study.missing else NOT_FEASIBLE)


@app.command()
def example(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="MODEL or MODEL/NAME.")] = None,
    out: ProblemOut = None,
    imports: Imports = None,
) -> None:
    """List the examples, or write one to start from. As a workbook it is a template that explains each column."""
    from deap_supply.core import registry
    from deap_supply.solving.loading import EXAMPLE

    if name:
        write_problem(load_problem(EXAMPLE + name.removeprefix(EXAMPLE), None), out, keep_old=True)
        return
    names = [f"{model}/{each}" for model in registry.names() for each in registry.find(model).example_names()]
    if out:
        raise InputError(f"name the example to write to {out}, such as {names[0]}")
    for each in names:
        print(f"{EXAMPLE + each:45}{load_problem(EXAMPLE + each, None).sizes()}")


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def generate(
    context: typer.Context,
    model: Annotated[str, Argument(metavar="MODEL", help="Such as lot-sizing.")],
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same problem.")] = 1,
    out: ProblemOut = None,
    imports: Imports = None,
) -> None:
    """Make a random problem. Give its sizes as options after MODEL.

    For lot-sizing: --vendors 20 --truck-share 0.8

    For supplier-selection: --items 5 --suppliers 5 --offered 1.0 --load 0.4

    For distribution: --manufacturers 3 --distributors 8 --consumers 30 --charges 1.0 --lanes 0

    For routing: --stops 50 --types 3 --windows 0.7

    For inventory-routing: --buyers 20 --products 3 --types 2 --windows 0.7 --room 4.0

    For planning: --items 3 --periods 4 --plants 3 --dcs 2 --retailers 3 --customers 3 --room 1.3 --fuzziness 0
    """
    from deap_supply.core import registry

    found = registry.find(model)
    write_problem(found.generate(seed, **read_sizes(context.args, found.sizes())), out)


@app.command()
def convert(
    source: Source,
    target: Annotated[Path, Argument(metavar="TARGET", help="A .json file, an .xlsx workbook, or a folder.")],
    model: ModelName = None,
    overrides: Overrides = None,
    names: Names = None,
    strict: Strict = False,
    imports: Imports = None,
) -> None:
    """Write a problem in another format."""
    write_problem(load_problem(source, overrides, model, names, strict), target)


def _saved_facts(plan: Path) -> dict[str, Any]:
    """What the file says of its run, if it is a saved result."""
    from deap_supply.solving.result_files import read_facts

    try:
        return read_facts(plan)
    except InputError:
        return {}
