"""The tables and columns of any problem that has routes."""

import sys
from math import inf, nan

from deap_supply.tables import Key, Moment, Number, Record, Table, Text, Whole

ANY_SIZE = sys.float_info.max
ROUNDINGS = ("none", "nearest", "truncate")


class RouteParameters(Record):
    depot = Text("the depot's name; it needs a row only for coordinates or hours", default="depot")
    rounding = Text(
        "of distances from coordinates: to a whole number, or cut to one decimal", choices=ROUNDINGS, default="none"
    )


class Places(Table):
    """A subclass adds the key."""

    x = Number("a coordinate; needed without `travel`", "distance", default=nan, at_least=-inf)
    y = Number("the other coordinate", "distance", default=nan, at_least=-inf)
    earliest = Moment("the first moment that service may start; at the depot, when routes leave", "time", default=0.0)
    latest = Moment("the last such moment; at the depot, when routes are back", "time", default=inf, at_most=ANY_SIZE)
    service_time = Number("how long service takes", "time", default=0.0)


class Vehicles(Table):
    vehicle = Key("the name of a type of vehicle")
    count = Whole("how many there are", default=1)
    capacity = Number("the most that one carries", "load", default=inf, at_most=ANY_SIZE)
    max_duration = Number("the most travel, service and wait_time in a route", "time", default=inf, at_most=ANY_SIZE)
    unit_cost = Number("the cost of a unit of distance", "money", default=1.0)
    fixed_cost = Number("the cost of using one", "money", default=0.0)


class ServiceTimes(Table):
    """A subclass puts the place's key before these."""

    optional = True
    vehicle = Key("the type that serves it", of="vehicles")
    service_time = Number("replaces the place's own for this type", "time", default=nan)
    wait_time = Number("a set delay before service", "time", default=0.0)


class TravelTimes(Table):
    """A subclass adds the keys `from` and `to`."""

    optional = True
    time = Number("the driving time; a missing direction takes the opposite one's", "time")
    distance = Number("the distance; if blank, the time", "distance", default=nan)
