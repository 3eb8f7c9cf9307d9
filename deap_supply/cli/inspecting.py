"""The command that shows how a source is read."""

import warnings
from typing import Any

import typer

from deap_supply.cli.arguments import AsJson, Imports, ModelName, Names, Overrides, Source, Strict, read_source
from deap_supply.cli.output import BAD_INPUT, show
from deap_supply.errors import InputError, InputWarning


def inspect(
    source: Source,
    model: ModelName = None,
    overrides: Overrides = None,
    imports: Imports = None,
    names: Names = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Show what each sheet and column is read as, what is not used, and what is missing. Nothing is solved."""
    from deap_supply.report.reading import summarise_inspection
    from deap_supply.solving.loading import inspected

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # they are in the account
        found = inspected(*read_source(source, overrides, model, names, strict))
    document: dict[str, Any] = found.to_dict()
    show(document if as_json else summarise_inspection(found))
    if found.faults and not as_json:
        raise InputError(*found.faults)
    raise typer.Exit(BAD_INPUT if found.faults else 0)
