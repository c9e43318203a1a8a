"""Fourier acceleration: the action in terms of plane waves, and a mass for each wave."""

import numpy as np
from scipy import fft

from ._arrays import Array
from .action import Action
from .model import IsingModel


class FourierAction(Action):
    """The same action, with the amplitudes of χ's plane waves as the position.

    There K̃ and the mass are both diagonal, and a force costs just two transforms.
    """

    def __init__(self, model: IsingModel, shift: float) -> None:
        super().__init__(model, shift)
        sign = 1 if model.J >= 0 else -1
        self.eigenvalues = sign * model.lattice.fourier_spectrum().ravel() + self.shift

    def mass(self, response: float) -> Array:
        """λ_max (1 - J'aλ) for each wave, where the `response` a is the average of 1 - t².

        The average curvature of S along a wave is λ(1 - J'aλ), so its frequency becomes
        √(λ/λ_max): 1 for the waves that order, and less for those the spins barely feel.
        """
        stiffness = 1 - self.root_J**2 * response * self.eigenvalues
        # At a critical point the quartic term holds the softest wave, with a curvature of
        # order 1/√N. A noisy estimate of the response must not take it below that.
        return self.eigenvalues.max() * np.maximum(stiffness, self.model.n_sites**-0.5)

    def to_sites(self, position: Array) -> Array:
        """The Hartley transform, whose waves are cos + sin: real, and its own inverse."""
        shape = self.model.lattice.shape
        grid = position.reshape(*position.shape[:-1], *shape)
        waves = fft.fftn(grid, axes=range(-len(shape), 0), norm="ortho")
        return (waves.real - waves.imag).reshape(position.shape)

    from_sites = to_sites  # type: ignore[assignment]

    def _times_K(self, position: Array) -> Array:
        return self.eigenvalues * position
