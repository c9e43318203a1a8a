"""The rival for long-range models: compiled Metropolis that keeps every local field.

A rejected flip costs one comparison, and an accepted one updates all N fields. That update
is made as fast as we know how: single precision, one contiguous vectorised loop, and a
site order that keeps reusing the same stretch of the table of couplings.
"""

import numba
import numpy as np
from numpy.typing import NDArray

import ising_teach as it

_SWEEPS_BETWEEN_REFRESHES = 100  # single precision drifts, so recompute the fields


class CachedMetropolis:
    """One chain on a periodic L x L lattice with translation-invariant couplings, h = 0."""

    def __init__(self, model: it.IsingModel, seed: int) -> None:
        self.model, self.rng = model, np.random.default_rng(seed)
        side = model.lattice.shape[0]
        kernel = model.beta * model.J * model.lattice.operator.row(0).reshape(side, side)
        # Row (y, x) of K is a contiguous slice of table[x].
        rolled = [np.tile(np.roll(kernel, x, axis=1).ravel(), 2) for x in range(side)]
        self.table = np.array(rolled, dtype=np.float32)
        self.spins = np.ones(model.n_sites, dtype=np.float32)

    def magnetisations(self, n_sweeps: int) -> NDArray[np.float64]:
        """m after each of the next `n_sweeps` sweeps."""
        series = np.empty(n_sweeps)
        for first in range(0, n_sweeps, _SWEEPS_BETWEEN_REFRESHES):
            fields = self.model.beta * self.model.J * self.model.lattice.apply(self.spins)
            block = series[first : first + _SWEEPS_BETWEEN_REFRESHES]
            _sweeps(self.spins, fields.astype(np.float32), self.table, self.rng, block)
        return series


@numba.njit(fastmath=True)
def _add_row(fields: NDArray, row: NDArray, change: np.float32) -> None:
    for j in range(len(fields)):
        fields[j] += change * row[j]


@numba.njit(fastmath=True)
def _sweeps(
    spins: NDArray, fields: NDArray, table: NDArray, rng: np.random.Generator, m: NDArray
) -> None:
    n, side = len(spins), len(table)
    for sweep in range(len(m)):
        for x in range(side):
            for y in range(side):
                site = y * side + x
                cost = 2 * spins[site] * fields[site]
                if cost <= 0 or cost < rng.standard_exponential():
                    spins[site] = -spins[site]
                    row = table[x, n - y * side : 2 * n - y * side]
                    _add_row(fields, row, np.float32(2) * spins[site])
        m[sweep] = spins.mean()
