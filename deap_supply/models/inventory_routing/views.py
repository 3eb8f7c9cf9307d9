"""The tables that rules see: `batches`, `policies`, and the routing model's three."""

import numpy as np

from deap_supply.core.scopes import scope_of
from deap_supply.models.inventory_routing.plan import Plan
from deap_supply.models.inventory_routing.purchases import Purchases
from deap_supply.models.inventory_routing.tables import Tables
from deap_supply.models.routing.views import route_rows, with_routes
from deap_supply.rules.scope import PlanRows, Rows, Scope
from deap_supply.tables import Table


def scope(problem: Tables) -> Scope:
    return with_routes(scope_of(problem, Plan, {}), problem.roads)


def rows(scope: Scope, problem: Tables, purchases: Purchases, plan: Plan) -> PlanRows:
    batches = np.ones(len(problem.products))  # as the audit takes one that is missing
    batches[problem.products.rows_of(plan.batches.product)] = plan.batches.quantity
    routes = route_rows(scope, problem.roads, purchases.space @ batches, plan.visits)
    stock = {name: _rows(scope, name, getattr(plan, name)) for name in ("batches", "policies")}
    return routes._replace(tables={**stock, **routes.tables})


def _rows(scope: Scope, name: str, table: Table) -> Rows:
    """Without any row for a depot, which buys nothing."""
    view, numbers = scope.views[name], {key: scope.dimensions[key].number_of for key in scope.views[name].keys}
    keys = {key: np.array([numbers[key].get(each, -1) for each in getattr(table, key)], np.intp) for key in view.keys}
    known = np.min(list(keys.values()), axis=0) >= 0
    values = {column: getattr(table, column)[known] for column in view.values}
    return Rows({key: each[known] for key, each in keys.items()}, values)
