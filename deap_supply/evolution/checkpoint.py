"""A run's state between two generations, in a file from which it goes on exactly."""

import json
import random
import warnings
from array import array
from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from tempfile import mkdtemp
from time import perf_counter
from typing import Any

import numpy as np
from deap import base

from deap_supply.errors import InputError, InputWarning, shown
from deap_supply.evolution.fitness import Score
from deap_supply.evolution.individuals import Individual
from deap_supply.tables.formats.files import reading, staged

FORMAT = 2  # format 1 has none of `_NEWER`, nor islands, and is still written where it will do
_NEWER = ("is_noisy", "lessons")
_KIND = "deap-supply checkpoint"
_SECONDS_APART = 2.0
_LEAST_WORK = 20  # times as long as a save took, before the next


@dataclass
class State:
    """`record` is the best as of `last_gain`, `fronts` has each generation's points, and `lessons` are a guide's."""

    generation: int = 0
    population: list[Individual] = field(default_factory=list)
    hall: Sequence[Individual] = ()
    record: Sequence[Individual] = ()
    last_gain: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    log: list[dict[str, Any]] = field(default_factory=list)
    fronts: list[Any] = field(default_factory=list)
    is_noisy: bool = False
    lessons: Any = None


class Snapshot:
    """A run's state as plain lists and dicts, which can go to a file or to another process."""

    def __init__(self, saved: dict[str, Any] | None = None) -> None:
        self.saved = saved

    def resume(self, toolbox: base.Toolbox) -> State | None:
        """The saved state, if any. The operators get theirs back; the random generators wait for `resume_random`."""
        if not self.saved:
            return None
        state, operators = self.unpacked(toolbox.individual())
        if hasattr(toolbox, "recall"):
            toolbox.recall(operators)
        return state

    def unpacked(self, example: Individual) -> tuple[State, Any]:
        """The state and what the operators remember, with individuals of the example's kind."""
        assert self.saved is not None
        known = _Individuals(example)
        known.all = [known.made(each) for each in self.saved["individuals"]]
        return State(**known.unpacked(self.saved["state"])), known.unpacked(self.saved["operators"])

    def resume_random(self) -> None:
        assert self.saved is not None
        (version, numbers, gauss), numpy_state = self.saved["random"]
        random.setstate((version, tuple(numbers), gauss))
        np.random.set_state(tuple(numpy_state))

    def save(self, state: State, toolbox: base.Toolbox, is_last: bool, is_whole: bool = True) -> None:
        """A generation that a budget cut short is not whole: a larger budget would not give the same one."""
        if is_last:
            self.saved = _packed(state, toolbox)


class Checkpoint(Snapshot):
    """The file is a line of JSON with its format and a checksum, and then a line with the state.

    `run` says what the run is. A file of another run is refused, as is a damaged one, and neither is touched.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.run, self._due = path, dict[str, Any](), 0.0
        self._spare: Path | None = None
        self._remedy = ""
        super().__init__(self._read() if path.exists() else None)

    @property
    def seed(self) -> int | None:
        return int(self.saved["run"]["seed"]) if self.saved else None

    def belongs_to(self, run: Mapping[str, Any], start: list[str]) -> None:
        """`start` has a fingerprint of each individual or plan to start from."""
        now = json.loads(json.dumps(run))
        self.run = now | {"start": start} | ({"jobs": 1} | self.saved["run"] if self.saved else {})
        for name, value in now.items():
            if (then := self.run[name]) != value:
                what = "other data" if name == "problem" else f"the {name} {shown(then)}, not {shown(value)}"
                raise InputError(f"{self.path}: this checkpoint is of a run with {what}; choose another file")
        if start and start != self.run["start"]:
            warnings.warn(f"{self.path}: the run goes on from here, so this start is not used", InputWarning, 2)

    def unpacked(self, example: Individual) -> tuple[State, Any]:
        state, operators = super().unpacked(example)
        if any(isinstance(each, Individual) and len(each) != len(example) for each in state.population):
            raise InputError(f"{self.path}: this checkpoint's individuals have other genes; choose another file")
        return state, operators

    def save(self, state: State, toolbox: base.Toolbox, is_last: bool, is_whole: bool = True) -> None:
        if is_whole:
            self.store(lambda: _packed(state, toolbox), is_last, any(getattr(state, name) for name in _NEWER))

    def store(self, content: Callable[[], dict[str, Any]], at_once: bool, is_newer: bool) -> None:
        """Write the file, unless that was done a moment ago."""
        if (started := perf_counter()) < self._due and not at_once:
            return
        body = json.dumps({"run": self.run} | content()).encode()
        about = {"kind": _KIND, "format": FORMAT if is_newer else 1, "sha256": sha256(body).hexdigest()}
        head = json.dumps(about).encode()
        self._write(head + b"\n" + body)
        self._due = perf_counter() + max(_SECONDS_APART, _LEAST_WORK * (perf_counter() - started))

    def _write(self, content: bytes) -> None:
        """A full disk or a lost folder must not end the run. Each save tries the user's file again."""
        try:
            _replace(self.path, content)
        except InputError as error:
            remedy = "without a checkpoint"
            with suppress(InputError, OSError):
                self._spare = self._spare or spare_path(self.path.name)
                _replace(self._spare, content)
                remedy = f"and is saved as {self._spare}"
            if remedy != self._remedy:
                self._remedy = remedy
                warnings.warn(f"{error}; the run goes on {remedy}", InputWarning, stacklevel=2)

    def _read(self) -> dict[str, Any]:
        with reading(self.path):
            head, _, body = self.path.read_bytes().partition(b"\n")
        try:
            about = json.loads(head[:1000])
        except (ValueError, RecursionError):
            about = None
        if not isinstance(about, dict) or about.get("kind") != _KIND:
            raise InputError(f"{self.path}: this is not a checkpoint, or a damaged one; choose another file")
        if about.get("format") not in range(1, FORMAT + 1):
            raise InputError(
                f"{self.path}: this release reads checkpoints up to format {FORMAT}, not {shown(about.get('format'))}"
            )
        if about.get("sha256") != sha256(body).hexdigest():
            raise InputError(f"{self.path}: the checkpoint is damaged; delete it to start anew, or choose another file")
        return dict(json.loads(body))


def _packed(state: State, toolbox: base.Toolbox) -> dict[str, Any]:
    known = _Individuals(state.population[0])
    return {
        "state": known.packed({name: value for name, value in vars(state).items() if value or name not in _NEWER}),
        "operators": known.packed(toolbox.remember()) if hasattr(toolbox, "remember") else None,
        "random": [random.getstate(), known.packed(np.random.get_state())],
        "individuals": known.all,
    }


def spare_path(name: str) -> Path:
    """A place for a file that cannot be written where it belongs."""
    return Path(mkdtemp(prefix="deap-supply-"), name)


def _replace(path: Path, content: bytes) -> None:
    with staged(path) as draft:
        draft.write_bytes(content)


class _Individuals:
    """Turns values to JSON and back. Each individual is stored once, so that two places may share it again."""

    def __init__(self, example: Any) -> None:
        self._kind: Callable[..., Any] = type(example)
        self._fitness = example.fitness
        self._typecode = getattr(example, "typecode", None)
        self._numbers: dict[int, int] = {}
        self.all: list[Any] = []

    def packed(self, value: Any) -> Any:
        if hasattr(value, "fitness"):
            if id(value) not in self._numbers:
                self._numbers[id(value)] = number = len(self.all)
                self.all.append(None)
                self.all[number] = self._stored(value)
            return {"individual": self._numbers[id(value)]}
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, Mapping):
            return {"mapping": {name: self.packed(each) for name, each in value.items()}}
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, Sequence | array) or hasattr(value, "maxsize"):  # the last is a HallOfFame
            return [self.packed(each) for each in value]
        raise InputError(f"a checkpoint holds numbers, texts, lists and dicts of them, but not {shown(value)}")

    def unpacked(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self.unpacked(each) for each in value]
        if not isinstance(value, dict):
            return value
        if "mapping" in value:
            return {name: self.unpacked(each) for name, each in value["mapping"].items()}
        individual, attributes = self.all[value["individual"]]
        vars(individual).update(self.unpacked(attributes))
        return individual

    def made(self, stored: Mapping[str, Any]) -> tuple[Any, Any]:
        """The individual, and its own attributes still packed, since they may hold later individuals."""
        genes = stored["genes"]
        individual = self._kind(
            np.frombuffer(b64decode(genes), f"<{self._typecode}").tolist() if self._typecode else genes
        )
        individual.fitness = deepcopy(self._fitness)  # it may have further objectives
        if stored["values"]:
            score = Score(stored["values"])
            score.violations, score.extra_costs = (
                tuple(map(tuple, stored[name])) for name in ("violations", "extra_costs")
            )
            score.tolerated = stored["tolerated"]
            individual.fitness.values = score
        vars(individual.fitness).update(stored["crowding"])
        return individual, stored["attributes"]

    def _stored(self, individual: Any) -> dict[str, Any]:
        score = Score.of(individual.fitness.values, like=individual.fitness.values)
        genes = np.array(individual, f"<{self._typecode}") if self._typecode else None
        return {
            "genes": self.packed(list(individual)) if genes is None else b64encode(genes.tobytes()).decode(),
            "values": list(map(float, score)),
            "violations": score.violations,
            "extra_costs": score.extra_costs,
            "tolerated": score.tolerated,
            "crowding": {
                name: float(each) for name, each in vars(individual.fitness).items() if name == "crowding_dist"
            },
            "attributes": self.packed({name: each for name, each in vars(individual).items() if name != "fitness"}),
        }
