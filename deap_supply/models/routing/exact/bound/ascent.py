"""Column generation as an ascent of the duals, with a Lagrangian bound after every exact pricing.

This is a proximal bundle method. The master proposes duals near a centre. Pricing then either finds columns that they
violate badly, which the master takes in, or it does not, and they become the centre. Quick pricing steers the ascent.
Exact pricing is needed only to prove a bound, so it gets a limited share of the time.
"""

from collections.abc import Iterator
from math import inf

from deap_supply.evolution.kernels import search_clock
from deap_supply.exact import Deadline
from deap_supply.models.routing.exact.bound.relaxation import Relaxation
from deap_supply.tables import Floats

_LONGER, _SHORTER, _PATIENCE = 1.3, 0.7, 5  # the step grows after an easy move, and shrinks after so many failures
_LOSS = 3.0  # a move is taken if pricing takes back at most this many times what it gained
_SETTLED = 2e-3  # a gain, as a share of the bound, below which the relaxation is worth tightening
_PAUSE = 2.0  # between two exact pricings, in times the length of one
_MASTER_WORK, _MASTER_SWEEPS = 1e6, 30


class Ascent:
    """`bound` is the best that was proved, and `best` has its duals. `step` is in units of money."""

    def __init__(self, relaxation: Relaxation, duals: Floats, step: float, to_beat: float = -inf) -> None:
        self.relaxation, self.bound, self.best = relaxation, -inf, duals
        self._centre, self._step, self._least_size = duals, step, 1e-3 * step
        self._gain, self._failures = step * relaxation.size, 0
        self._seconds, self._last_exact, self._to_beat = [0.0] * relaxation.efforts, -inf, to_beat

    def bounds(self, deadline: Deadline, tolerance: float) -> Iterator[float]:
        """Ever higher bounds, until a step gains less than the share `tolerance`, or time or memory runs out."""
        relaxation, exact = self.relaxation, self.relaxation.efforts - 1
        while not deadline.has_passed:
            duals, promised = self._proposal()
            size, moved = max(abs(promised), self._least_size), duals - self._centre
            self._gain = gain = max(float(moved @ moved) / self._step, 0.1 * tolerance * size)
            is_last = deadline.seconds_left < 2.5 * self._seconds[exact] + 2 * self._seconds[0]
            for effort in self._efforts(wants_proof=is_last or gain <= tolerance * size):
                started = search_clock()
                if (priced := relaxation.price(duals, effort, deadline)) is None:
                    return
                self._seconds[effort] = search_clock() - started
                self._last_exact = search_clock() if effort == exact else self._last_exact
                is_higher = priced.value > max(self.bound, self._to_beat)
                if effort == exact and priced.value > self.bound:
                    self.bound, self.best = priced.value, duals
                    yield self.bound
                loss, is_news = promised - priced.value, relaxation.master.add(priced.columns) > 0
                is_taken = loss <= _LOSS * gain or not is_news
                if not ((is_taken or is_last) if is_higher else is_taken and gain <= _SETTLED * size):
                    break
            if not is_taken:
                self._stay()
                continue
            self._move(duals, was_easy=loss < gain)
            is_tighter = relaxation.tighten(is_settled=gain <= _SETTLED * size)
            if not is_tighter and effort == exact and max(gain, promised - self.bound) <= tolerance * size:
                return

    def _proposal(self) -> tuple[Floats, float]:
        """The master's duals, and the bound that they give if no further column violates them."""
        relaxation, master = self.relaxation, self.relaxation.master
        tolerance = 0.1 * self._gain / max(1.0, master.weights[master.lasting :].sum())
        duals = master.duals(self._centre, self._step, tolerance, max(_MASTER_WORK, _MASTER_SWEEPS * master.matrix.nnz))
        duals[relaxation.equations :] = duals[relaxation.equations :].clip(min=0)
        reduced = master.reduced_costs(duals)
        master.prune(reduced, relaxation.most_columns)
        return duals, float(relaxation.needs @ duals + reduced[: master.lasting].clip(max=0).sum())

    def _efforts(self, wants_proof: bool) -> list[int]:
        """A middling effort is passed over while it takes nearly as long as exact pricing."""
        exact, seconds = self.relaxation.efforts - 1, self._seconds
        middling = [effort for effort in range(1, exact) if not seconds[effort] > 0.4 * seconds[exact] > 0]
        is_due = wants_proof or search_clock() - self._last_exact >= _PAUSE * seconds[exact]
        return [0, *middling, *[exact] * (is_due or len(middling) < exact - 1)]

    def _move(self, duals: Floats, was_easy: bool) -> None:
        self._step *= _LONGER if was_easy and self._failures <= 1 else 1.0
        self._centre, self._failures = duals, 0

    def _stay(self) -> None:
        self._failures += 1
        if self._failures % _PATIENCE == 0:
            self._step *= _SHORTER
            self.relaxation.tighten(is_settled=False)
