"""Generations with a crossover or a mutation of the user's own.

If numba has compiled the operators, the loop of generations is compiled round them. Otherwise the same loop runs in
Python. Both draw the same random numbers, so compiling an operator changes no result.
"""

import inspect
import reprlib
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import is_jitted

from mlrun.model.arrays import Ints
from mlrun.model.errors import PluginError
from mlrun.model.listing import some_of
from mlrun.model.plugin import Plugin
from mlrun.search.compiling.generator import QuickGenerator
from mlrun.search.genetic.breeding import Operators, breed, mutate_children, pick_parents
from mlrun.search.genetic.population import Population, survive
from mlrun.search.jit import at, inline
from mlrun.search.rng import Rng

_CROSSING, _MUTATING = range(2)
_FLAWED = -1  # what a loop returns for a child that is not whole

Loop = Callable[..., Any]


class _Bench(NamedTuple):
    """An operator sees copies of the orders. Their entries are signed, so that it may mark a place with -1."""

    first: Ints
    second: Ints
    parents: Ints  # [child]: their slots
    seen: Ints  # [stop]: the last child that had it
    flawed: Ints  # the beginning of a child that is not whole
    status: Ints  # which operator is at work, and the length of that child


@inline
def _copy(source: Ints, target: Ints) -> None:
    for position in range(len(target)):
        target[at(position)] = source[at(position)]


@inline
def _load(orders: Ints, slot: int, target: Ints) -> None:
    """Rows are indexed here, since the user's side of the loop would count references to each."""
    _copy(orders[slot], target)


@inline
def _is_stored_whole(child: Any, orders: Ints, slot: int, seen: Ints, stamp: int) -> bool:
    """Whether the child is an order of the customers. `stamp` differs from child to child."""
    size = orders.shape[1]
    if len(child) != size:
        return False
    for position in range(size):
        stop = child[at(position)]
        if at(stop - 1) >= at(size) or seen[at(stop)] == stamp:
            return False
        seen[at(stop)], orders[at(slot), at(position)] = stamp, stop
    return True


@inline
def _keep_flawed(child: Any, bench: _Bench) -> None:
    bench.status[1] = min(len(child), len(bench.flawed))
    _copy(child, bench.flawed[: bench.status[1]])


def _crossing(function: Loop) -> Loop:
    def cross(orders: Ints, slots: Ints, bench: _Bench, random: Any, keys: Any) -> bool:
        first, second, parents, seen = bench.first, bench.second, bench.parents, bench.seen
        seen[:] = -1
        for index in range(len(slots)):
            if parents[index, 1] >= 0:
                _load(orders, parents[index, 0], first)
                _load(orders, parents[index, 1], second)
                child = np.asarray(function(first, second, random, *keys))
                if not _is_stored_whole(child, orders, slots[index], seen, index):
                    _keep_flawed(child, bench)
                    return False
        return True

    return cross


def _mutating(function: Loop) -> Loop:
    def mutate(orders: Ints, slots: Ints, probability: float, bench: _Bench, random: Any, keys: Any) -> bool:
        order, seen = bench.first, bench.seen
        seen[:] = -1
        for index in range(len(slots) if len(order) > 1 else 0):
            if probability == 1 or random.random() < probability:
                _load(orders, slots[index], order)
                function(order, random, *keys)
                if not _is_stored_whole(order, orders, slots[index], seen, index):
                    _keep_flawed(order, bench)
                    return False
        return True

    return mutate


def _evolving(evaluate_children: Loop, cross: Any, mutate: Any) -> Loop:
    """`cross` or `mutate` is None where the operator is ours."""
    has_cross, has_mutate = cross is not None, mutate is not None

    def evolve(
        population: Population,
        arrays: Any,
        operators: Operators,
        generations: int,
        rng: Rng,
        chance: float,
        bench: _Bench,
        keys: Any,
    ) -> int:
        orders, slots = population.orders, population.ranking[len(population.ranking) // 2 :]
        for generation in range(generations):
            bench.status[0] = _CROSSING
            if has_cross:
                pick_parents(population, operators, bench.parents, rng)
                if not cross(orders, slots, bench, *keys[0]):
                    return _FLAWED
            else:
                breed(population, operators, rng)
            bench.status[0] = _MUTATING
            if has_mutate:
                if not mutate(orders, slots, chance, bench, *keys[1]):
                    return _FLAWED
            else:
                mutate_children(population, operators, rng)
            evaluate_children(population, arrays)
            if survive(population):
                return generation + 1
        return generations

    return evolve


@lru_cache(maxsize=32)
def _compiled(loop: Loop, *parts: Any) -> Loop:
    """A sweep's worker compiles each once."""
    return numba.njit(nogil=True)(loop(*parts))


class _OwnOperator:
    """Its `loop` applies it to all children, with its keywords as `keys`."""

    def __init__(self, plugin: Plugin, is_crossover: bool, customers: int) -> None:
        self.plugin, self._is_crossover = plugin, is_crossover
        self._function, self._keywords = plugin.load()
        self.keys: tuple[Any, ...] = ()
        # A function with a signature of its own takes only the type that it names.
        self.generator = QuickGenerator if getattr(self._function, "_can_compile", True) else np.random.Generator
        loop = _crossing if is_crossover else _mutating
        if not is_jitted(self._function):
            self.loop = loop(self._in_python)
            return
        orders = [np.arange(1, customers + 1) for _ in range(1 + is_crossover)]
        bound = inspect.signature(self._function).bind(*orders, None, **self._keywords)
        bound.apply_defaults()
        values = list(bound.arguments.values())[len(orders) + 1 :]
        self.loop, self.keys = _compiled(loop, self._function), tuple(map(_for_numba, values))
        if is_crossover or customers > 1:
            with plugin.blamed():  # what does not compile shows here, without our loop in numba's message
                self._sound(self._function(*orders, self.generator(np.random.PCG64(0)), *self.keys), orders[0])

    def flaw(self, child: list[int], customers: int) -> PluginError:
        what = "returned a child" if self._is_crossover else "left an order"
        return self.plugin.error(
            f"{what} that {_flaw_in(child, customers)}. It must have each of 1 to {customers} once."
        )

    def _in_python(self, *arguments: Any) -> Any:
        return self._sound(self._function(*arguments, **self._keywords), arguments[0])

    def _sound(self, returned: Any, order: Ints) -> Any:
        if not self._is_crossover:
            if returned is not None and not np.array_equal(returned, order):
                raise self.plugin.error(f"returned {_shown(returned)}. A mutation changes its order in place.")
            return None
        child = np.asarray(returned if isinstance(returned, list | tuple | np.ndarray) else None)
        if child.ndim != 1 or child.dtype.kind not in "iu":
            raise self.plugin.error(f"returned {_shown(returned)}. Return one child, as an array of whole numbers.")
        return np.ascontiguousarray(child, np.int64)


class OwnEvolution:
    """It is called like a problem's compiled `evolve`."""

    def __init__(
        self, evaluate_children: Loop, plugins: Sequence[Plugin | None], population: Population, seed: int
    ) -> None:
        slots, customers = population.orders.shape
        self._own = [one and _OwnOperator(one, kind == _CROSSING, customers) for kind, one in enumerate(plugins)]
        loops = [one and one.loop for one in self._own]
        is_compiled = all(is_jitted(loop) for loop in loops if loop)
        self._evolve = (partial(_compiled, _evolving) if is_compiled else _evolving)(evaluate_children, *loops)
        first, second, flawed, status = (np.zeros(size, np.int64) for size in (customers, customers, 2 * customers, 2))
        parents, seen = np.zeros((slots // 2, 2), np.int64), np.zeros(customers + 1, np.int16)
        self._bench = _Bench(first, second, parents, seen, flawed, status)
        bits = np.random.PCG64(seed)
        self._keys = tuple((one.generator(bits), one.keys) if one else () for one in self._own)

    def __call__(self, population: Population, arrays: Any, operators: Operators, generations: int, rng: Rng) -> int:
        bench, chance = self._bench, operators.mutation_probability
        ours = operators._replace(mutation_probability=0.0) if self._own[_MUTATING] else operators
        try:
            done = self._evolve(population, arrays, ours, generations, rng, chance, bench, self._keys)
        except Exception:
            with self._at_work().plugin.blamed():
                raise
        if done == _FLAWED:
            raise self._at_work().flaw(bench.flawed[: bench.status[1]].tolist(), len(bench.first))
        return int(done)

    def _at_work(self) -> _OwnOperator:
        return self._own[self._bench.status[0]] or next(one for one in self._own if one)


def _for_numba(value: Any) -> Any:
    return np.array(value) if isinstance(value, list) else value


def _shown(value: Any) -> str:
    return reprlib.repr(value.tolist() if isinstance(value, np.ndarray) else value)


def _flaw_in(child: list[int], customers: int) -> str:
    wanted = range(1, customers + 1)
    strays, lacking = [str(stop) for stop in child if stop not in wanted], set(wanted) - set(child)
    twice = [str(stop) for stop, count in Counter(child).items() if count > 1 and stop in wanted]
    flaws = {"has {}": strays, "has {} twice": twice, "lacks {}": list(map(str, sorted(lacking)))}
    return " and ".join(text.format(some_of(list(dict.fromkeys(stops)))) for text, stops in flaws.items() if stops)
