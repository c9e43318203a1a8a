"""Hybrid Monte Carlo for the Ising model."""

import copy
import math
from collections.abc import Collection
from typing import Self

import numpy as np
from numpy.random import Generator

from . import _validate
from ._arrays import Array, dot_sites, draw_like
from .action import Action, FieldState, least_shift, signed_spectral_bounds
from .fourier import FourierAction
from .integrators import Integrator, leapfrog, omelyan
from .model import IsingModel, require_model
from .sampler import Diagnostics, Sampler
from .tuning import StepSizeTuner, Trajectory

_DIVERGENT_DELTA_H = 1000.0
_MOST_STEPS = 1_000_000


class HMC(Sampler):
    """One step is a trajectory of the field, then an accept/reject test.

    What you give is used as given, and what you leave out is chosen for the model:

    - `shift`: the least stable one, plus 2% of the width of K's spectrum.
    - `trajectory_length`: 10/√λ, with λ the top eigenvalue of K̃. Each trajectory's length
      is drawn between 0.5 and 1.5 times that, so that no mode can resonate.
    - `n_steps`: tuned during warm-up for an acceptance near 0.8, then frozen.

    With `sign_flips`, half of the steps end by proposing χ → -χ. A run records `accepted`,
    `delta_H` and `diverged` (ΔH above 1,000, or not a number, which is recorded as ∞).

    Like any local method, HMC mixes slowly on cold, frustrated models, and does so once
    β|J|C exceeds about 5. `estimate` then warns that the chains are too short.
    """

    _phase = 10.0  # radians through which the fastest mode turns in one trajectory
    _longest_step = 1.8  # in the same radians: leapfrog is unstable beyond 2
    _target_acceptance = 0.8

    def __init__(
        self,
        model: IsingModel,
        shift: float | None = None,
        trajectory_length: float | None = None,
        n_steps: int | None = None,
        *,
        sign_flips: bool = True,
        integrator: Integrator = leapfrog,
    ) -> None:
        super().__init__(model)
        if not callable(integrator):
            raise TypeError(
                f"integrator is {integrator!r}: pass a function, such as "
                "it.integrators.omelyan."
            )
        self.action = self._make_action(shift)
        self.sign_flips = _validate.flag("sign_flips", sign_flips)
        self.integrator = integrator
        self.mass: float | Array = 1.0
        self.trajectory = self._plan_trajectory(trajectory_length, n_steps)
        if self.n_steps > _MOST_STEPS:
            raise ValueError(
                f"One trajectory would take over {_MOST_STEPS:,} steps: "
                "choose a shorter trajectory_length, or fewer n_steps."
            )

    @staticmethod
    def vanilla(model: IsingModel, *, sign_flips: bool = True) -> "HMC":
        """The paper's recipe: C = n + 1e-5, length 1, and floor(ln N) leapfrog steps."""
        shift = require_model(model).lattice.max_row_sum + 1e-5
        n_steps = max(1, math.floor(math.log(model.n_sites)))
        return HMC(model, shift, 1.0, n_steps, sign_flips=sign_flips)

    @staticmethod
    def accelerated(model: IsingModel, *, sign_flips: bool = True) -> "HMC":
        """The least shift, Omelyan's integrator, and a mass for each plane wave that is
        tuned during warm-up. The lattice must be translation invariant."""
        return _AcceleratedHMC(model, sign_flips=sign_flips, integrator=omelyan)

    @property
    def shift(self) -> float:
        """The shift C."""
        return self.action.shift

    @property
    def trajectory_length(self) -> float:
        """The length of a trajectory, or its average if it is drawn afresh each time."""
        return self.trajectory.length

    @property
    def n_steps(self) -> int:
        """The steps in a trajectory of that length. `run.sampler` has the tuned value."""
        return self.trajectory.steps_for(self.trajectory.length)

    def __repr__(self) -> str:
        return (
            f"<HMC on {self.model}: shift {self.shift:.6g}, "
            f"length {self.trajectory_length:.3g}, {self.n_steps} steps>"
        )

    def start(self, spins: Array, rng: Generator) -> FieldState:
        return self.action.state(self.action.from_sites(self.action.root_J * spins))

    def spins(self, state: FieldState, rng: Generator) -> Array:
        return state.draw_spins(rng)

    def step(self, state: FieldState, rng: Generator) -> tuple[FieldState, Diagnostics]:
        step_size, n_steps = self.trajectory.draw(rng)
        momentum = np.sqrt(self.mass) * draw_like(rng.standard_normal, state.position)
        # Too long a step may overflow. That is no error: the proposal is just rejected.
        with np.errstate(over="ignore", invalid="ignore"):
            position, final_momentum = self.integrator(
                state.position,
                momentum,
                self.action.quick_force,
                step_size,
                n_steps,
                self.mass,
            )
            proposal = self.action.state(position)
            delta_H = proposal.value - state.value
            delta_H += self._kinetic_energy(final_momentum) - self._kinetic_energy(momentum)
        delta_H[~np.isfinite(delta_H)] = np.inf
        accepted = rng.random(len(delta_H)) < np.exp(-np.maximum(delta_H, 0))
        state = _choose(accepted, proposal, state)
        if self.sign_flips:
            state = self._try_sign_flip(state, rng)
        diverged = delta_H > _DIVERGENT_DELTA_H
        return state, {"accepted": accepted, "delta_H": delta_H, "diverged": diverged}

    def warm_up(
        self, state: FieldState, rng: Generator, steps: Collection[int]
    ) -> tuple[Self, FieldState]:
        tuned, tuner = copy.copy(self), StepSizeTuner(self.trajectory, len(steps))
        for index in steps:
            state, diagnostics = tuned.step(state, rng)
            tuned.trajectory = tuner.update(diagnostics["delta_H"])
            tuned._tune_mass(state, index, len(steps))
        return tuned, state

    def _kinetic_energy(self, momentum: Array) -> Array:
        return 0.5 * dot_sites(momentum, momentum / self.mass)

    def _try_sign_flip(self, state: FieldState, rng: Generator) -> FieldState:
        # Proposed at random: on a schedule, a flip that always works makes m periodic.
        uniform = rng.random(len(state.value))
        if not self.action.has_field:  # S is even, so there is nothing to compute
            sign = np.where(uniform < 0.5, -1.0, 1.0)[:, None]
            return FieldState(
                self.action, sign * state.position, state.value, sign * state.mean_spins
            )
        mirror = self.action.state(-state.position)
        flip = uniform < 0.5 * np.exp(-np.maximum(mirror.value - state.value, 0))
        return _choose(flip, mirror, state)

    def _plan_trajectory(self, length: float | None, n_steps: int | None) -> Trajectory:
        if length is not None:
            length = _validate.positive_number("trajectory_length", length)
        if n_steps is not None:
            n_steps = _validate.whole_number("n_steps", n_steps)
        if length is not None and n_steps is not None:
            return Trajectory.fixed(length, n_steps)
        frequency = self._top_frequency()
        return Trajectory(
            length=length or self._phase / frequency,
            step_size=min(1.0, 2 * self.model.n_sites**-0.25) / frequency,
            longest_step=self._longest_step / frequency,
            target_acceptance=self._target_acceptance,
            jitter=length is None,
            n_steps=n_steps,
        )

    # Fourier acceleration replaces these three methods.

    def _make_action(self, shift: float | None) -> Action:
        return Action(self.model, shift)

    def _top_frequency(self) -> float:
        return math.sqrt(signed_spectral_bounds(self.model)[1] + self.shift)

    def _tune_mass(self, state: FieldState, index: int, n_warmup: int) -> None:
        """Every mass stays 1."""


class _AcceleratedHMC(HMC):
    action: FourierAction
    _response = 0.0
    _phase = 2.8
    _longest_step = 1.0  # far from its peak, the softest wave is stiffer than its average
    _target_acceptance = 0.87  # Omelyan's steps buy acceptance more cheaply than leapfrog's

    def _make_action(self, shift: float | None) -> FourierAction:
        return FourierAction(self.model, least_shift(self.model, margin=1e-4))

    def __init__(
        self, model: IsingModel, *, sign_flips: bool, integrator: Integrator
    ) -> None:
        super().__init__(model, sign_flips=sign_flips, integrator=integrator)
        self.mass = self.action.mass(self._response)

    def _top_frequency(self) -> float:
        return 1.0

    def _tune_mass(self, state: FieldState, index: int, n_warmup: int) -> None:
        if index < 0.75 * n_warmup:  # leave the step size time to settle afterwards
            # A running average that forgets the start of the warm-up.
            response = 1 - float(np.mean(state.mean_spins**2))
            self._response += (response - self._response) * 3 / (index + 6)
            self.mass = self.action.mass(self._response)


def _choose(take: Array, new: FieldState, old: FieldState) -> FieldState:
    """`new` for the chains in `take` and `old` for the rest, written over `new`."""
    keep = np.flatnonzero(~take)
    new.position[keep] = old.position[keep]
    new.value[keep] = old.value[keep]
    new.mean_spins[keep] = old.mean_spins[keep]
    return new
