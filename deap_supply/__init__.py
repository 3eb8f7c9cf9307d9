"""Supply-chain models as plain DEAP toolboxes, with audited answers and proved bounds."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from deap_supply.errors import InputError, InputWarning
    from deap_supply.evolution import constraint, extra_cost
    from deap_supply.front import Front
    from deap_supply.loading import load
    from deap_supply.reloading import load_result
    from deap_supply.result import Result
    from deap_supply.solving import solve
    from deap_supply.study.comparing import compare, sweep
    from deap_supply.study.study import Study, load_study
    from deap_supply.study.tuning import Tuning, tune

__all__ = [
    "Front",
    "InputError",
    "InputWarning",
    "Result",
    "Study",
    "Tuning",
    "compare",
    "constraint",
    "extra_cost",
    "load",
    "load_result",
    "load_study",
    "solve",
    "sweep",
    "tune",
]
__version__ = "0.1.0"

# Each name is imported at its first use, so that `deap-supply --help` starts at once.
_HOMES = {
    "InputError": "errors",
    "InputWarning": "errors",
    "Result": "result",
    "constraint": "evolution.scoring",
    "extra_cost": "evolution.scoring",
    "load": "loading",
    "load_result": "reloading",
    "solve": "solving",
    "compare": "study.comparing",
    "sweep": "study.comparing",
    "tune": "study.tuning",
    "Tuning": "study.tuning",
    "Front": "front",
    "Study": "study.study",
    "load_study": "study.study",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
