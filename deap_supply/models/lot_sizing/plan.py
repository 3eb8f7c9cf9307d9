"""The decisions of a lot-sizing problem."""

from math import inf

from deap_supply.core import plan
from deap_supply.tables import Key, Number, Record, Table


# Any number may stand in a plan: one that the model does not allow is a violation for the audit to report.
class Decisions(Record):
    batch_size = Number("the manufacturer's batch size, Q", "units", at_least=-inf)
    shipments = Number("the shipments into which every vendor's lot is split, m", at_least=-inf)


class Deliveries(Table):
    vendor = Key("the vendor's name", of="vendors")
    quantity = Number("the parts collected on each trip, qᵢ", "units", at_least=-inf)


class Plan(plan.Plan):
    """A batch size, a number of shipments, and a delivery quantity for each vendor."""

    model = "lot-sizing"

    parameters: Decisions
    deliveries: Deliveries

    @property
    def batch_size(self) -> float:
        return _whole_if_so(self.parameters.batch_size)

    @property
    def shipments(self) -> float:
        return _whole_if_so(self.parameters.shipments)

    @property
    def quantities(self) -> dict[str, float]:
        """Each vendor's delivery quantity, by name."""
        return dict(zip(self.deliveries.vendor, map(_whole_if_so, self.deliveries.quantity.tolist()), strict=True))

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, batch size {self.batch_size}, {self.shipments} shipments>"


class ImpliedDeliveries(Deliveries):
    optional = True


class SynchronizedPlan(Plan):
    """A plan whose deliveries follow from the batch size and the shipments, so that a file may leave them out."""

    deliveries: ImpliedDeliveries


def _whole_if_so(number: float) -> float:
    return int(number) if number % 1 == 0 else number
