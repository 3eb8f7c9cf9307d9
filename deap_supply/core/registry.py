"""Finding a model by its name, or by the tables that a file holds."""

from importlib import import_module

from deap_supply.core.model import Model
from deap_supply.core.problem import Problem
from deap_supply.errors import InputError, unknown
from deap_supply.tables.columns import is_blank
from deap_supply.tables.formats.book import Book
from deap_supply.tables.labels import declared, tidy
from deap_supply.tables.validation.parts import parts_in

# Each of these modules has a MODEL. They lie on the floor above, and are imported by name only when asked for.
_BUILT_IN = {
    "lot-sizing": "deap_supply.models.lot_sizing",
    "supplier-selection": "deap_supply.models.supplier_selection",
    "distribution": "deap_supply.models.distribution",
    "routing": "deap_supply.models.routing",
    "inventory-routing": "deap_supply.models.inventory_routing",
    "planning": "deap_supply.models.planning",
}
_registered: dict[str, Model] = {}


def register(model: Model) -> Model:
    """Make a model of your own known to `load`, `solve` and the rest. Registering it again replaces it."""
    _registered[model.name] = model
    return model


def names() -> list[str]:
    return list(_BUILT_IN | _registered)


def find(name: str, place: str = "") -> Model:
    match = next((known for known in names() if tidy(known) == tidy(name)), None)
    if match is None:
        raise InputError((f"{place}: " if place else "") + unknown("model", name, names()))
    return _registered.get(match) or import_module(_BUILT_IN[match]).MODEL


def find_for(book: Book) -> Model:
    """The model that a book names, or else the one that declares the most of its tables and parameters."""
    entry = book.entries.get("model")
    if entry and not is_blank(entry.cell):
        return find(str(entry.cell), entry.place)
    matches = {name: _names_in_common(find(name), book) for name in names()}
    most = max(matches.values())
    likeliest = [name for name, count in matches.items() if count == most]
    if most == 0 or len(likeliest) > 1:
        raise InputError(
            f"{book.source}: its tables do not tell the model; give it by --model, or as the parameter 'model': "
            f"{' or '.join(likeliest)}"
        )
    return find(likeliest[0])


def _names_in_common(model: Model, book: Book) -> int:
    tables = {part.table for part in parts_in(book, model.problem.table_types())} - Problem.table_types().keys()
    return len(tables) + sum(bool(declared(name, model.problem.record_type().columns)) for name in book.entries)
