"""The decisions of an inventory-routing problem."""

from collections.abc import Iterator
from math import inf

from deap_supply.core import plan
from deap_supply.models.routing.plan import NamedRoute, RouteColumns
from deap_supply.tables import Key, Name, Number, Table


class Batches(Table):
    product = Key("the product", of="products")
    quantity = Number("Q: what one delivery brings to all buyers together", "units", at_least=-inf)
    shipments = Number("n: the deliveries from one production run", at_least=-inf)


class Policies(Table):
    optional = True
    buyer = Key("the buyer", of="buyers", besides="depot")
    product = Key("a product that it buys", of="products")
    lead_time = Number("L", "periods", at_least=-inf)
    safety_factor = Number("k: safety stock, in deviations of the demand over the lead time", at_least=-inf)


class Visits(RouteColumns):
    place_column = "buyer"
    buyer = Name("the buyer visited", of="buyers", besides="depot")


class Plan(plan.Plan):
    """A batch for each product, a policy for each row of `demands`, and routes past every buyer."""

    model = "inventory-routing"

    batches: Batches
    policies: Policies
    visits: Visits

    @property
    def routes(self) -> list[NamedRoute]:
        return self.visits.routes()

    def faults(self) -> Iterator[str]:
        return self.visits.changes_of_vehicle()
