"""The data of a lot-sizing problem."""

import sys
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from deap_supply.errors import shown
from deap_supply.models import problem
from deap_supply.models.lot_sizing.audit import audit
from deap_supply.models.lot_sizing.coefficients import Coefficients, coefficients_of
from deap_supply.models.lot_sizing.plan import Plan, SynchronizedPlan
from deap_supply.models.solution import Solution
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


class Problem(problem.Problem):
    """Choose the batch size, the shipments in a lot and each vendor's delivery quantity, at the least yearly cost."""

    model = "lot-sizing"
    objectives = {"total_cost": "min"}  # noqa: RUF012
    gap_base_name = "the cost that decisions can move"

    parameters: Parameters
    vendors: Vendors

    @property
    def plan_type(self) -> type[Plan]:  # type: ignore[override]
        return SynchronizedPlan if self.parameters.synchronized else Plan

    @cached_property
    def coefficients(self) -> Coefficients:
        """The data as the kernels take it."""
        return coefficients_of(self)

    def audit(self, plan: Plan) -> Solution:
        return audit(self, plan)

    def faults(self) -> Iterator[str]:
        given, vendors = self.parameters, self.vendors
        if given.production_rate <= given.demand:
            rate, demand = shown(given.production_rate), shown(given.demand)
            yield f"{given.place('production_rate')}: {rate} must be greater than the demand, {demand}"
        for row in np.flatnonzero(vendors.production_rate < vendors.demand):
            rate, demand = shown(vendors.production_rate[row]), shown(vendors.demand[row])
            yield f"{vendors.place(int(row), 'production_rate')}: {rate} must be at least the demand, {demand}"
        if given.synchronized:
            lightest = vendors.demand @ vendors.weight / (given.demand * given.max_shipments)
            load = f"the parts of one product split into {given.max_shipments} shipments"
        else:
            lightest, load = vendors.weight.sum(), "one unit of each part"
        if lightest > self.coefficients.capacity:
            capacity = shown(given.truck_capacity)
            yield f"{given.place('truck_capacity')}: {capacity} is too small for {load}, a load of {shown(lightest)}"
