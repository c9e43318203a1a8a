"""Ways to time things on a machine whose speed drifts: rivals take turns."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import ising_teach as it

ROUNDS = 10


def seconds(work: Callable[[], object]) -> float:
    begin = time.perf_counter()
    work()
    return time.perf_counter() - begin


def take_turns(*rivals: Callable[[], object]) -> NDArray[np.float64]:
    """The median time of each rival, over rounds in which each runs once."""
    return np.median([[seconds(work) for work in rivals] for _ in range(ROUNDS)], axis=0)


@dataclass
class Contender:
    """Chains in equilibrium that give more of |m|, as (chains, samples), on each call."""

    more: Callable[[], NDArray[np.float64]]
    pieces: list[NDArray[np.float64]] = field(default_factory=list)

    def __call__(self) -> None:
        self.pieces.append(self.more())

    @classmethod
    def of_sampler(cls, sampler: it.Sampler, n_samples: int, n_chains: int) -> "Contender":
        """Each step includes drawing the spins and measuring |m|."""
        rng = np.random.default_rng(1)
        spins = np.ones((n_chains, sampler.model.n_sites), order="F")
        warm_up = range(max(300, n_samples // 6))
        tuned, state = sampler.warm_up(sampler.start(spins, rng), rng, warm_up)

        def more() -> NDArray[np.float64]:
            nonlocal state
            series = np.empty((n_chains, n_samples // ROUNDS))
            for index in range(n_samples // ROUNDS):
                state, _ = tuned.step(state, rng)
                series[:, index] = abs(tuned.spins(state, rng).mean(axis=1))
            return series

        return cls(more)


def race(contenders: dict[str, Contender]) -> dict[str, it.Estimate]:
    """Milliseconds per independent |m|, which is 2 τ_int steps, with the error of τ_int."""
    costs, means = {}, []
    for (name, contender), turn in zip(
        contenders.items(), take_turns(*contenders.values())
    ):
        result = it.estimate(np.hstack(contender.pieces))
        step = 1e3 * turn / contender.pieces[0].size
        costs[name] = it.Estimate(
            2 * step * result.tau_int, 2 * step * result.tau_int_error
        )
        means.append(result)
        print(
            f"    {name:22s} {step:7.3f} ms a step, τ_int {result.tau_int:5.1f}, "
            f"{costs[name]} ms per independent |m| = {result}"
        )
    for other in means[1:]:
        if abs(other.mean - means[0].mean) > 4 * np.hypot(other.error, means[0].error):
            raise AssertionError("The contenders disagree, so their speeds mean nothing.")
    return costs


def ratio(top: it.Estimate, bottom: it.Estimate) -> it.Estimate:
    value = top.mean / bottom.mean
    relative_error = np.hypot(top.error / top.mean, bottom.error / bottom.mean)
    return it.Estimate(value, value * relative_error)
