"""The `deap-supply` command."""

import io
import sys
import warnings

from deap_supply.cli.commands import app
from deap_supply.cli.output import BAD_INPUT
from deap_supply.errors import InputError, InputWarning


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input is told in a line for each fault, without a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show must not end the run
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
        try:
            app(arguments, prog_name="deap-supply")
        except InputError as error:
            for line in str(error).splitlines():  # an indented line points into a formula
                print(line if line.startswith(" ") else f"error: {line}", file=sys.stderr)
            sys.exit(BAD_INPUT)
