"""A buyer's cheapest lead times and safety factors for given batches and a limit on its shortage.

At a price λ on shortage, the best k has 1 − Φ(k) = holding × order quantity / λ, so one search for λ sets them all. The
cost is concave in a lead time, so that is 1 or the longest, unless the limit leaves slack to lengthen it.
"""

from math import exp, log, sqrt

from deap_supply.evolution.kernels import lean_kernel
from deap_supply.models.inventory_routing.chain import Chain, buyer_totals, split, tail_and_loss
from deap_supply.tables import Floats

_TINY = 1e-300
_CLOSE = 1e-9  # the shortage ends below its limit by at most this share


@lean_kernel
def set_policies(chain: Chain, genes: Floats, buyer: int, limit: float, price: float) -> float:
    """Write them into the genes, starting from the lead times there and a guess at λ. Return λ."""
    _, _, lead_times, _ = split(chain, genes)
    cost, excess, price = _settle(chain, genes, buyer, limit, price)
    for _ in range(3):
        before = cost, excess
        for index in range(chain.first[buyer], chain.first[buyer + 1]):
            longest, old = chain.purchases[index]["longest"], lead_times[index]
            new = longest if old < longest else 1.0
            # A change that does not pay at the present λ cannot pay at its own.
            if excess > 0 or _priced(chain, genes, index, new, price) < _priced(chain, genes, index, old, price):
                lead_times[index] = new
                new_cost, new_excess, new_price = _settle(chain, genes, buyer, limit, price)
                if (new_excess, new_cost) >= (excess, cost):
                    lead_times[index] = old
                    new_cost, new_excess, new_price = _settle(chain, genes, buyer, limit, price)
                cost, excess, price = new_cost, new_excess, new_price
        if (cost, excess) == before:
            break
    return price


@lean_kernel
def _settle(chain: Chain, genes: Floats, buyer: int, limit: float, price: float) -> tuple[float, float, float]:
    """Set the safety factors with each lead time at 1 or its longest. Give the cost, the shortage over the limit, λ."""
    batches, _, lead_times, _ = split(chain, genes)
    low, high = 1 / _TINY, _TINY
    for index in range(chain.first[buyer], chain.first[buyer + 1]):
        purchase = chain.purchases[index]
        lead_times[index] = 1.0 if lead_times[index] < purchase["longest"] else purchase["longest"]
        stake = max(purchase["holding"] * batches[purchase["product"]] * purchase["share"], 1e-30)
        low, high = min(low, 2 * stake), max(high, stake / max(tail_and_loss(chain.most_safety + 0.01)[0], 1e-200))
    if _shortage_at(chain, genes, buyer, 0.0)[0] <= limit:
        price = 0.0
    elif _shortage_at(chain, genes, buyer, high)[0] >= limit:
        price = high
    else:
        price = _search_price(chain, genes, buyer, limit, low, high, min(max(price, low), high))
    _lengthen(chain, genes, buyer, limit)
    cost, shortage = buyer_totals(chain, genes, buyer)
    return cost, max(shortage - limit * (1 + _CLOSE), 0.0), price


@lean_kernel
def _search_price(
    chain: Chain, genes: Floats, buyer: int, limit: float, low: float, high: float, price: float
) -> float:
    """Newton's method on the logarithms, in which shortage is nearly straight; it bisects where that strays."""
    for _ in range(80):
        shortage, fall = _shortage_at(chain, genes, buyer, price)
        if limit * (1 - _CLOSE) <= shortage <= limit:
            return price
        low, high = (price, high) if shortage > limit else (low, price)
        step = log(max(shortage, _TINY) / (limit * (1 - _CLOSE / 2))) * shortage / max(fall, _TINY)
        price *= exp(min(max(step, -50.0), 50.0))
        if not low < price < high:
            price = sqrt(low) * sqrt(high)
    _shortage_at(chain, genes, buyer, high)
    return high


@lean_kernel
def _shortage_at(chain: Chain, genes: Floats, buyer: int, price: float) -> tuple[float, float]:
    """Set the safety factors for a λ. Give the shortage, and how fast it falls with ln λ."""
    batches, _, lead_times, factors = split(chain, genes)
    shortage = fall = 0.0
    for index in range(chain.first[buyer], chain.first[buyer + 1]):
        purchase = chain.purchases[index]
        order = batches[purchase["product"]] * purchase["share"]
        k = _best_factor(chain, purchase["holding"] * order, price) if purchase["deviation"] > 0 else 0.0
        tail, loss = tail_and_loss(k)
        weight, factors[index] = purchase["deviation"] * sqrt(lead_times[index]) / order, k
        shortage += weight * loss
        fall += weight * tail * tail / (loss + k * tail) if 0 < k < chain.most_safety else 0.0
    return shortage, fall


@lean_kernel
def _best_factor(chain: Chain, stake: float, price: float) -> float:
    """The k whose tail is stake / λ, by Abramowitz and Stegun's 26.2.23. Its error of 5e-4 enters the cost squared."""
    stake = max(stake, 1e-30)
    if price <= 2 * stake:
        return 0.0
    t = sqrt(2 * (log(price) - log(stake)))
    k = t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)))
    return min(max(k, 0.0), chain.most_safety)


@lean_kernel
def _priced(chain: Chain, genes: Floats, index: int, lead_time: float, price: float) -> float:
    """What a purchase costs at a lead time and its best k, with shortage at λ."""
    purchase = chain.purchases[index]
    batch = genes[purchase["product"]]
    k = _best_factor(chain, purchase["holding"] * batch * purchase["share"], price)
    each = purchase["holding"] * k + price * tail_and_loss(k)[1] / (batch * purchase["share"])
    return float(purchase["deviation"] * sqrt(lead_time) * each - purchase["crash"] * lead_time / batch)


@lean_kernel
def _lengthen(chain: Chain, genes: Floats, buyer: int, limit: float) -> None:
    """Spend any slack in the limit on lead times that were paid to be short."""
    batches, _, lead_times, factors = split(chain, genes)
    slack = limit * (1 - _CLOSE) - buyer_totals(chain, genes, buyer)[1]
    for index in range(chain.first[buyer], chain.first[buyer + 1]):
        purchase = chain.purchases[index]
        if slack > 0 and factors[index] == 0 and lead_times[index] < purchase["longest"] and purchase["crash"] > 0:
            weight = purchase["deviation"] * tail_and_loss(0.0)[1] / (batches[purchase["product"]] * purchase["share"])
            lead_times[index] = min(purchase["longest"], min(1 + slack / max(weight, _TINY), 1e9) ** 2)
            slack -= weight * (sqrt(lead_times[index]) - 1)
