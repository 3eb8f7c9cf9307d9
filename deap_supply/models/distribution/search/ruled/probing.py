"""What the search learns of rules that are not linear, by trying them on made-up flows."""

import numpy as np

from deap_supply.evolution.kernels import lean_kernel
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.search.judge import Judge, load, put_arc
from deap_supply.rules.search.compiling import copy_of
from deap_supply.rules.search.ledger import price, rollback
from deap_supply.tables import Floats

_TRIALS = 4


def loaded(empty: Judge, flows: Floats, weights: Floats | float = 1.0) -> Judge:
    """A judge of its own with these flows. No constraint has a penalty yet."""
    judge = empty._replace(ledger=copy_of(empty.ledger))
    judge.ledger.rules["weight"], judge.ledger.rules["penalty"] = weights, 0.0
    load(judge, flows)
    return judge


def secants(network: Network, empty: Judge, weights: Floats, flows: Floats) -> Floats:
    """What the rules' costs come to for each unit on a lane that brings all that its end needs.

    Every site is taken to be as busy as those in use in `flows`, or economies of scale would speak against idle ones.
    """
    head, rng, slopes = network.arcs["head"], np.random.default_rng(0), np.zeros(len(flows))
    is_last_leg = head >= network.first_consumer
    share = 1 / max(1, len(np.unique(network.arcs["tail"][is_last_leg & (flows > 0)])))
    is_first = np.arange(len(head)) == network.into[head]
    for _ in range(_TRIALS):
        needs = network.demand.copy()
        needs[: network.first_consumer] = share * needs.sum() * rng.uniform(0.7, 1.3, network.first_consumer)
        made_up = needs[head] * np.where(is_last_leg, rng.random(len(head)) < share, is_first)
        _add_secants(network, loaded(empty, made_up, weights), needs, slopes)
    return slopes / _TRIALS


@lean_kernel
def _add_secants(network: Network, judge: Judge, needs: Floats, slopes: Floats) -> None:
    for node in range(network.first_in, len(needs)):
        if needs[node] > 0.0 and not network.first_out <= node < network.first_consumer:
            for lane in range(network.into[node], network.into[node + 1]):
                put_arc(judge.ledger, judge.rows[lane], 0.0)
            without = price(judge.ledger)
            for lane in range(network.into[node], network.into[node + 1]):
                put_arc(judge.ledger, judge.rows[lane], needs[node])
                slopes[lane] += (price(judge.ledger) - without) / needs[node]
                put_arc(judge.ledger, judge.rows[lane], 0.0)
            rollback(judge.ledger)


def forbids_splitting(network: Network, empty: Judge) -> bool:
    """Whether a rule is broken more when each consumer has two lanes than when it has either one."""
    starts, ends = network.into[network.first_consumer : -1], network.into[network.first_consumer + 1 :]
    has_two, violations = ends - starts > 1, []
    for share in (0.0, 1.0, 0.1):
        flows = np.ones(len(network.arcs))
        flows[starts[0] :] = 0.0
        flows[starts[ends > starts]] = network.demand[network.first_consumer :][ends > starts]
        flows[starts[has_two] + 1] = share * flows[starts[has_two]]
        flows[starts[has_two]] *= 1 - share
        violations.append(loaded(empty, flows).ledger.rules["violation"])
    return bool((violations[2] > 1.001 * np.maximum(violations[0], violations[1])).any())
