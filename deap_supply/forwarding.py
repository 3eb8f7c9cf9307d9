"""The names of release 0.1 that have moved since. Programs and pickles that use them keep working."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from operator import attrgetter
from types import ModuleType
from typing import Any

_PACKAGE = "deap_supply"

# From one folder to another: the modules that moved, as `old:new` where the name changed too.
_MOVES = {
    ("", "solving"): "bounding front loading reloading result result_files starts",
    ("models", "core"): "model plan problem registry solution stored",
    ("report", "core"): "style:charts",
    ("models", "exact"): "highs",
    ("models", "evolution.kernels"): "spanning_tree:network_simplex whole_numbers",
    ("evolution", "evolution.operators"): "variation selection fronts parts repairs swarm",
    (
        "tables",
        "tables.formats",
    ): "book csv_folder json_file workbook formatting:workbook_writer text files memory limits",
    ("tables", "tables.layouts"): "layout:lists matrix margins",
    ("tables", "tables.validation"): "validate:validator amounts doubts findings names parameters parts",
    ("models.distribution", "models.distribution.search"): "backbone flows tree:basis",
    ("models.distribution", "models.distribution.exact"): "milp",
    ("models.inventory_routing", "models.inventory_routing.search"): "batches policies",
    ("models.lot_sizing", "models.lot_sizing.search"): "costs exchange prices:lagrangian",
    ("models.lot_sizing", "models.lot_sizing.exact"): "milp relaxation secants",
    ("models.planning", "models.planning.search"): "flows graph prices:lagrangian",
    ("models.planning", "models.planning.exact"): "milp",
    ("models.routing", "models.routing.search"): "moves ruin:ruin_recreate tours rework:reoptimise",
    ("models.routing", "models.routing.exact"): "milp all_routes partition leg_flows",
    ("models.routing", "models.routing.formats"): "vrp_file sol_file",
    ("models.supplier_selection", "models.supplier_selection.search"): "bids costs mending:repairs",
    ("models.supplier_selection", "models.supplier_selection.exact"): "milp",
}
_MOVED = {
    ".".join(filter(None, [_PACKAGE, source, name.partition(":")[0]])): f"{_PACKAGE}.{target}.{name.split(':')[-1]}"
    for (source, target), names in _MOVES.items()
    for name in names.split()
}

# The modules that were split, with those that now hold the rest of their names.
_MODELS = ("lot_sizing", "supplier_selection", "distribution", "routing", "inventory_routing", "planning")
_SPLIT = {
    "solving": "solving.running",
    **{f"models.{model}.problem": f"models.{model}.tables" for model in _MODELS},
    **{f"models.{model}.search": f"models.{model}.search.local_search" for model in _MODELS},
}

# By module: a class, the old name of one of its attributes, and the new one.
_RENAMED = {"models.planning.operators": [("Planner", "rents", "multipliers")]}


def install() -> None:
    # It goes first so as to see the modules that were split, and leaves all others to the usual finders.
    sys.meta_path.insert(0, _Finder())


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in _MOVED:
            return ModuleSpec(name, _Alias())
        if not (name.startswith(f"{_PACKAGE}.") and _has_old_names(name)):
            return None
        others = (finder for finder in sys.meta_path if not isinstance(finder, _Finder))
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if spec and spec.loader:
            spec.loader = _WithOldNames(spec.loader)
        return spec


class _Alias(Loader):
    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MOVED[module.__name__])


class _WithOldNames(Loader):
    def __init__(self, loader: Loader) -> None:
        self._loader = loader

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        vars(module)["__getattr__"] = partial(old_name, module.__name__)
        for kind, old, new in _RENAMED.get(module.__name__.removeprefix(f"{_PACKAGE}."), ()):
            setattr(vars(module)[kind], old, property(attrgetter(new)))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)


def _has_old_names(module: str) -> bool:
    return module.removeprefix(f"{_PACKAGE}.") in _SPLIT | _RENAMED or any(
        old.rpartition(".")[0] == module for old in _MOVED
    )


def old_name(module: str, name: str) -> object:
    """What a module had under this name: a module that moved, or a name that went to another."""
    if f"{module}.{name}" in _MOVED:
        return import_module(f"{module}.{name}")
    home = _SPLIT.get(module.removeprefix(f"{_PACKAGE}."))
    # `from package import module` asks here first, and must not start the import of the rest.
    if home and not name.startswith("_") and not _is_submodule(module, name):
        with suppress(KeyError):
            return vars(import_module(f"{_PACKAGE}.{home}"))[name]
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _is_submodule(module: str, name: str) -> bool:
    return hasattr(sys.modules[module], "__path__") and find_spec(f"{module}.{name}") is not None
