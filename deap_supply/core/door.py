"""The one door upwards. Plots, pages and notebook views lie in `report`, above the objects that they show."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, cast

from deap_supply.evolution.seeding import seeded
from deap_supply.evolution.settings import Settings
from deap_supply.evolution.stopping import Status

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Views(Protocol):
    """What `report.views` offers to the floors below it."""

    def text(self, shown: Any) -> str: ...
    def html(self, shown: Any) -> str: ...
    def plot(self, result: Any, names: tuple[str, ...]) -> "Figure": ...
    def save(self, result: Any, path: Path) -> None: ...
    def exact_bar(
        self, wanted: bool | None, seconds: float = ..., sign: float = ...
    ) -> AbstractContextManager[None]: ...
    def progress_bar(
        self, settings: Settings, wanted: bool | None
    ) -> AbstractContextManager[Callable[[Status], None] | None]: ...


@cache
def views() -> Views:
    with seeded(0):  # importing Rich draws from `random`, which would change a seeded run
        return cast(Views, import_module("deap_supply.report.views"))
