"""The decisions of a distribution problem."""

from math import inf

from deap_supply.core import plan
from deap_supply.tables import Key, Number, Table

LANE_TABLES = ("inbound", "outbound", "direct")


class InboundKeys(Table):
    manufacturer = Key("where the lane starts", of="manufacturers")
    distributor = Key("where it ends", of="distributors")


class OutboundKeys(Table):
    distributor = Key("where the lane starts", of="distributors")
    consumer = Key("where it ends", of="consumers")


class DirectKeys(Table):
    manufacturer = Key("where the lane starts", of="manufacturers")
    consumer = Key("where it ends", of="consumers")


# Any number may stand in a plan: one that the model does not allow is a violation for the audit to report.
class Flows(Table):
    optional = True
    quantity = Number("what the lane carries", "units", at_least=-inf)


class InboundFlows(InboundKeys, Flows):
    pass


class OutboundFlows(OutboundKeys, Flows):
    pass


class DirectFlows(DirectKeys, Flows):
    pass


class Plan(plan.Plan):
    """A row for each lane that carries anything."""

    model = "distribution"

    inbound: InboundFlows
    outbound: OutboundFlows
    direct: DirectFlows

    @property
    def distributors(self) -> tuple[str, ...]:
        """The distributors that send anything."""
        rows = zip(self.outbound.distributor, self.outbound.quantity.tolist(), strict=True)
        return tuple(dict.fromkeys(name for name, quantity in rows if quantity > 0))
