"""The Ising model as a continuous field: the action, its force, and the way back to spins.

With J' = β|J|, h' = βh and K̃ = sign(J) K + C·1, the centred field χ has the action

    S(χ) = χᵀK̃χ/2 - Σ ln cosh(h' + √J' K̃χ).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from . import _validate
from ._arrays import Array, dot_sites, draw_like
from .model import IsingModel, require_model


def signed_spectral_bounds(model: IsingModel) -> tuple[float, float]:
    """The lowest and highest eigenvalues of K, once it has absorbed the sign of J."""
    low, high = require_model(model).lattice.spectral_bounds
    return (low, high) if model.J >= 0 else (-high, -low)


def least_shift(model: IsingModel, margin: float = 0.0) -> float:
    """The shift above which K̃ is positive definite, plus `margin` times the width of the
    spectrum.

    >>> import ising_teach as it
    >>> round(least_shift(it.IsingModel(it.lattices.triangular(6), beta=0.2)), 9)
    3.0
    """
    low, high = signed_spectral_bounds(model)
    return -low + _validate.real_number("margin", margin) * (high - low or 1.0)


def log_cosh(x: Array, tanh: Array | None = None) -> Array:
    """ln cosh x = |x| - ln(1 + |tanh x|), which cannot overflow."""
    return np.abs(x) - np.log(1 + np.abs(np.tanh(x) if tanh is None else tanh))


@dataclass(frozen=True)
class FieldState:
    """The state of HMC, with a row for each chain.

    `position` is what the dynamics moves, `value` is the action there, and `mean_spins`
    is t = tanh(h' + √J' K̃χ), the average of each spin given the field.
    """

    action: "Action"
    position: Array
    value: Array
    mean_spins: Array

    @property
    def field(self) -> Array:
        """χ on each site."""
        return self.action.to_sites(self.position)

    def draw_spins(self, rng: Generator) -> Array:
        """Given the field, each spin is up with probability (1 + t)/2, independently."""
        uniform = draw_like(rng.random, self.mean_spins)
        return np.copysign(1, self.mean_spins + 1 - 2 * uniform)


class Action:
    """S(χ) for a model and a shift C. Fields have the sites along their last axis.

    Without a `shift`, it takes the least stable one plus 2% of the width of K's spectrum.

    >>> import ising_teach as it
    >>> action = Action(it.IsingModel(it.lattices.chain(3), beta=0.0), shift=2.0)
    >>> float(action([1.0, 0.0, 0.0]))
    1.0
    """

    def __init__(self, model: IsingModel, shift: float | None = None) -> None:
        self.model = require_model(model)
        if shift is None:
            shift = least_shift(model, margin=0.02)
        self.shift = _validate.real_number("shift", shift)
        # Above the largest row sum every shift is stable, and no eigenvalue is needed.
        always_stable = shift > (1 + 1e-12) * model.lattice.max_row_sum
        if not always_stable and shift <= least_shift(model, margin=1e-12):
            raise ValueError(
                f"With shift = {shift}, K + C is not positive definite and the integral "
                "over the field diverges: choose a shift above "
                f"{least_shift(model):.6g}, or leave it out."
            )
        self.root_J = math.sqrt(model.beta * abs(model.J))
        self.beta_h = model.beta * model.h
        self.has_field = bool(self.beta_h.any())
        self.shifted_K = model.lattice.operator.shifted(
            1 if model.J >= 0 else -1, self.shift
        )

    def __call__(self, position: ArrayLike) -> Array:
        """The action S."""
        return self.state(self.model.lattice.site_values(position)).value

    def force(self, position: ArrayLike) -> Array:
        """-∂S/∂χ = K̃(√J' t - χ): two products with K̃ and one tanh."""
        return self._force(self.model.lattice.site_values(position), np.float64)

    def quick_force(self, position: Array) -> Array:
        """The force with its costly parts in single precision. HMC stays exact with any
        force that depends on the position alone, since it accepts on the true action."""
        return self._force(position, np.float32)

    def state(self, position: Array) -> FieldState:
        """The action and the mean spins at `position`, which share most of their work."""
        K_position = self._times_K(position)
        local_field = self._local_field(K_position)
        mean_spins = np.tanh(local_field)
        gaussian = 0.5 * dot_sites(position, K_position)
        value = gaussian - log_cosh(local_field, mean_spins).sum(axis=-1)
        return FieldState(self, position, value, mean_spins)

    # Here the position is χ itself. FourierAction replaces these three methods.

    def to_sites(self, position: Array) -> Array:
        return position

    def from_sites(self, values: Array) -> Array:
        return values

    def _times_K(self, position: Array) -> Array:
        return self.shifted_K(position)

    def _force(self, position: Array, precision: type) -> Array:
        local_field = self._local_field(self._times_K(position), precision)
        mean_spins = np.tanh(local_field, out=local_field)
        return self._times_K(self.root_J * self.from_sites(mean_spins) - position)

    def _local_field(self, K_position: Array, precision: type = np.float64) -> Array:
        local_field = self.to_sites(
            (self.root_J * K_position).astype(precision, copy=False)
        )
        if self.has_field:
            local_field += self.beta_h
        return local_field
