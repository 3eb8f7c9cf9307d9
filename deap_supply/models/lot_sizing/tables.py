"""The tables of a lot-sizing problem."""

import sys

from deap_supply.core import problem
from deap_supply.models.lot_sizing.plan import Plan, SynchronizedPlan
from deap_supply.tables import Flag, Key, Number, Record, Table, Whole


class Parameters(Record):
    demand = Number("the demand for the finished product, D", "units a year", above=0)
    production_rate = Number("the manufacturer's production rate, p > D", "units a year", above=0)
    setup_cost = Number("the manufacturer's cost of one set-up, Cs", "money")
    unit_cost = Number("the manufacturer's cost of making a unit, C0", "money")
    holding_cost = Number("the cost of holding a finished unit, H", "money a year", above=0)
    trip_cost = Number("the fixed cost of one trip, F0", "money")
    freight_rate = Number("the freight rate at full load, Fx", "money per weight and distance")
    freight_discount = Number("the share by which the rate of an empty truck is higher, α", "fraction")
    truck_capacity = Number("the most that the truck carries, W", "weight", above=0, at_most=sys.float_info.max)
    round_trips = Flag("whether a year's trips are rounded to a whole number", default=False)
    synchronized = Flag("whether every vendor shares the manufacturer's cycle", default=False)
    max_shipments = Whole("the most shipments that a lot is split into", at_least=1, at_most=1e6, default=300)


class Vendors(Table):
    vendor = Key("the vendor's name")
    demand = Number("the demand for the vendor's part, Dᵢ", "units a year", above=0)
    production_rate = Number("the vendor's production rate, Pᵢ ≥ Dᵢ", "units a year", above=0)
    setup_cost = Number("the vendor's cost of one set-up, Sᵢ", "money")
    unit_cost = Number("the vendor's cost of making a part, Cᵢ", "money")
    holding_cost = Number("the cost of holding a part at the vendor, Hᵢ", "money a year")
    manufacturer_holding_cost = Number("the cost of holding a part at the manufacturer, HMᵢ", "money a year")
    weight = Number("the weight of a part, wᵢ", "weight", above=0)
    distance = Number("the vendor's distance from the manufacturer, dᵢ", "distance")


class Tables(problem.Problem):
    """The data alone, which is what the audit reads."""

    parameters: Parameters
    vendors: Vendors

    @property
    def plan_type(self) -> type[Plan]:  # type: ignore[override]
        return SynchronizedPlan if self.parameters.synchronized else Plan
