"""The decisions of a planning problem."""

from math import inf

from deap_supply.core import plan
from deap_supply.tables import Key, Number, Period, Table


class OfItem(Table):
    item = Key("the item", of="items")


class OfPlant(Table):
    plant = Key("the plant", of="plant_lanes")


class OfDc(Table):
    dc = Key("the distribution centre", of="plant_lanes")


class OfRetailer(Table):
    retailer = Key("the retailer", of="demand")


class OfCustomer(Table):
    customer = Key("the retailer's customer", of="demand")


class OfPeriod(Table):
    period = Period("the period")


# Any number may stand in a plan: one that the model does not allow is a violation for the audit to report.
class Quantities(OfPeriod):
    optional = True
    quantity = Number("how much", "units", at_least=-inf)


class Production(OfItem, OfPlant, Quantities):
    pass


class PlantShipments(OfItem, OfPlant, OfDc, Quantities):
    pass


class DcShipments(OfItem, OfDc, OfRetailer, Quantities):
    pass


class Deliveries(OfItem, OfRetailer, OfCustomer, Quantities):
    pass


class Plan(plan.Plan):
    """A row for each quantity that is not 0. Stocks and backorders follow from them."""

    model = "planning"

    production: Production
    plant_shipments: PlantShipments
    dc_shipments: DcShipments
    deliveries: Deliveries
