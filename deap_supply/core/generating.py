"""What the models' generators share."""

from deap_supply.tables import Number, Whole

COUNT = Whole("how many there are", at_least=1)
SHARE = Number("a part of the whole", at_most=1)


def check_sizes(allowed: Number | Whole, **sizes: float) -> None:
    """Refuse a generator's argument as a table would refuse such a cell."""
    for name, size in sizes.items():
        allowed.checked(name, size)
