"""The decisions of a supplier-selection problem."""

from math import inf

from deap_supply.core import plan
from deap_supply.tables import Key, Number, Table


# Any number may stand in a plan: one that the model does not allow is a violation for the audit to report.
class Allocations(Table):
    optional = True
    supplier = Key("the supplier's name", of="offers")
    item = Key("the item's name", of="items")
    share = Number("the supplier's share of the item's demand, Xᵢⱼ", "fraction", at_least=-inf)
    shipments = Number("its shipments in each of the item's order cycles, nᵢⱼ", at_least=-inf)


class Plan(plan.Plan):
    """A row for each supplier and item with a share."""

    model = "supplier-selection"

    allocations: Allocations

    @property
    def suppliers(self) -> tuple[str, ...]:
        """The suppliers that deliver anything."""
        rows = zip(self.allocations.supplier, self.allocations.share.tolist(), strict=True)
        return tuple(dict.fromkeys(supplier for supplier, share in rows if share > 0))
