"""The `deap-supply` command."""

import io
import os
import sys
import threading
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
            print(*(f"error: {line}" for line in str(error).splitlines()), sep="\n", file=sys.stderr)
            sys.exit(BAD_INPUT)
        except SystemExit as end:
            _exit_if_highs_runs(int(end.code or 0))
            raise


def _exit_if_highs_runs(status: int) -> None:
    """After a Ctrl-C HiGHS works on, and Python would wait for it."""
    for thread in threading.enumerate():
        if thread.name == "HiGHS":
            thread.join(0.2)
            if thread.is_alive():
                sys.stdout.flush()
                os._exit(status)
