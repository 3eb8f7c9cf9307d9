"""Finding a model by its name, or by the tables that a file holds."""

from importlib import import_module

from deap_supply.core.model import Model
from deap_supply.core.problem import Problem
from deap_supply.errors import InputError, unknown
from deap_supply.tables.columns import is_blank
from deap_supply.tables.formats.book import Book
from deap_supply.tables.labels import declared, tidy
from deap_supply.tables.recognition.steps import recognise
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
    """The one model that a book is for."""
    first, *others = nearest_to(book)
    if others:
        raise InputError(
            f"{book.source}: its tables do not tell the model; give it by --model, or as the parameter 'model': "
            f"{' or '.join(model.name for model in (first, *others))}"
        )
    return first


def nearest_to(book: Book) -> list[Model]:
    """The model that a book names, or else those that explain the most of its tables, columns and parameters."""
    entry = book.entries.get("model")
    if entry and not is_blank(entry.cell):
        return [find(str(entry.cell), entry.place)]
    likeliest = _best({name: _names_in_common(find(name), book) for name in names()})
    if len(likeliest) > 1 or not _has_its_tables(find(likeliest[0]), book):
        likeliest = _best({name: _evidence(find(name), book) for name in names()})
    return [find(name) for name in likeliest]


def _best(scores: dict[str, float]) -> list[str]:
    return [name for name, score in scores.items() if score == max(scores.values())]


def _tables_by_name(model: Model, book: Book) -> set[str]:
    return {part.table for part in parts_in(book, model.problem.table_types())} - Problem.table_types().keys()


def _names_in_common(model: Model, book: Book) -> float:
    parameters = sum(bool(declared(name, model.problem.record_type().columns)) for name in book.entries)
    return len(_tables_by_name(model, book)) + parameters


def _has_its_tables(model: Model, book: Book) -> bool:
    tables = _tables_by_name(model, book)
    return tables >= {name for name, kind in model.problem.table_types().items() if not kind.optional}


def _evidence(model: Model, book: Book) -> float:
    """A model that finds all that it needs counts for more than one that finds as much but is not whole."""
    found = recognise(book, model.problem.table_types(), model.problem.record_type())
    return found.evidence + 3 * (not found.missing and found.evidence > 4)
