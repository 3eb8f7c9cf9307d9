"""Supply-chain models as plain DEAP toolboxes, with audited answers and proved bounds."""

from importlib import import_module
from typing import TYPE_CHECKING

from deap_supply import forwarding
from deap_supply.version import __version__ as __version__

if TYPE_CHECKING:
    from deap_supply.core.ruled_toolbox import apply_rules
    from deap_supply.errors import InputError, InputWarning
    from deap_supply.evolution import add_genes, add_objective, constraint, extra_cost
    from deap_supply.solving.front import Front
    from deap_supply.solving.loading import load
    from deap_supply.solving.reloading import load_result
    from deap_supply.solving.result import Result
    from deap_supply.solving.running import solve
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
    "add_genes",
    "add_objective",
    "apply_rules",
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

forwarding.install()

# Each name is imported at its first use, so that `deap-supply --help` starts at once.
_HOMES = {
    "InputError": "errors",
    "InputWarning": "errors",
    "Result": "solving.result",
    "add_genes": "evolution.own.genes",
    "add_objective": "evolution.objectives",
    "apply_rules": "core.ruled_toolbox",
    "constraint": "evolution.scoring",
    "extra_cost": "evolution.scoring",
    "load": "solving.loading",
    "load_result": "solving.reloading",
    "solve": "solving.running",
    "compare": "study.comparing",
    "sweep": "study.comparing",
    "tune": "study.tuning",
    "Tuning": "study.tuning",
    "Front": "solving.front",
    "Study": "study.study",
    "load_study": "study.study",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            return forwarding.old_name(__name__, name)
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
