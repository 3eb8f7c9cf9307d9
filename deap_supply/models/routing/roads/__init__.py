"""The places of a problem, the travel between them, and the times that a route keeps."""

from deap_supply.models.routing.roads.places import MOST_STOPS, Roads

__all__ = ["MOST_STOPS", "Roads"]
