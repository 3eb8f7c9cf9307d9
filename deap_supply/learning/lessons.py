"""What is known of each of the user's functions, and asking them about probes to know more."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from deap import base

from deap_supply.core.model import Provenance
from deap_supply.evolution import Individual, Score
from deap_supply.evolution.individuals import clone
from deap_supply.evolution.scoring import CONSTRAINT, COST, terms_of
from deap_supply.learning.surrogate import Surrogate

REST = "the rest of evaluate"  # by how much it differs from the model's, beyond the named costs
_CHAIN = 6


@dataclass
class Lesson:
    """`price` is the Lagrange multiplier of a constraint that cannot be stated as one.

    `is_current` is false until the surrogate is first fitted, and again once an exact one has been wrong.
    """

    name: str
    kind: str
    surrogate: Surrogate = field(default_factory=Surrogate)
    price: float = 0.0
    is_current: bool = False

    @property
    def is_constraint(self) -> bool:
        return self.kind == CONSTRAINT

    @property
    def is_exact(self) -> bool:
        return self.is_current and self.surrogate.is_exact

    def answer(self, individual: Individual, provenance: Provenance) -> float:
        """What the function gave when the individual was evaluated."""
        score: Any = individual.fitness.values
        if self.name != REST:
            return float(sum(value for *term, value in score.readings if term == [self.name, self.kind]))
        own: Any = provenance.operators["evaluate"](individual)
        named = [sum(cost for _, cost in Score.of(each, like=each).extra_costs) for each in (score, own)]
        rest = provenance.problem.worse_by(score[0], own[0]) - named[0] + named[1]
        return rest if abs(rest) > 1e-9 * (abs(score[0]) + abs(own[0])) else 0.0


def lessons_for(toolbox: base.Toolbox, provenance: Provenance) -> list[Lesson]:
    ours = terms_of(provenance.operators["evaluate"])
    terms = [term for term in dict.fromkeys(terms_of(toolbox.evaluate)) if term not in ours]
    return [Lesson(*term) for term in (*terms, (REST, COST))]


def probes(starts: Sequence[Individual], provenance: Provenance, count: int) -> Iterator[Individual]:
    """Short random walks from the starts in turn, by the model's own operators.

    All have the first start's own genes, since only the plan is to differ.
    """
    own = {name: value for name, value in vars(starts[0]).items() if name != "fitness"}
    length = max(2, min(_CHAIN, count // 4))
    for number in range(count):
        if number % length == 0:
            probe = clone(starts[number // length % len(starts)])
        if number % length or number >= length * len(starts):
            if random.random() < 0.2:
                probe = provenance.operators["mate"](clone(probe), clone(random.choice(starts)))[0]  # type: ignore[index]
            probe = provenance.operators["mutate"](clone(probe))[0]  # type: ignore[index]
        vars(probe).update(own)
        yield clone(probe)
