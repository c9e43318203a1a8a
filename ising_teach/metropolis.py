"""The Metropolis algorithm: single spin flips, many of them at once."""

import numpy as np
from numpy.random import Generator

from ._arrays import Array, dot_sites
from .model import IsingModel
from .sampler import ATTEMPT_PROBABILITY, Diagnostics, Sampler


class Metropolis(Sampler):
    """One step is a sweep through all the sites. It records `accepted`.

    Sites that share no bond are updated together. On dense graphs every site is a group
    of its own, and a sweep costs N² operations. Each visit proposes a flip with
    probability 0.9, which makes the chain ergodic on every graph. With `sign_flips`,
    half of the sweeps end by proposing to reverse every spin.
    """

    def __init__(self, model: IsingModel, sign_flips: bool = True) -> None:
        super().__init__(model)
        self.sign_flips = sign_flips

    def step(self, state: Array, rng: Generator) -> tuple[Array, Diagnostics]:
        model = self.model
        beta_J, beta_h = model.beta * model.J, model.beta * model.h[:, None]
        spins = state.T.copy()  # a row for each site, as the rows of K expect
        for sites, couplings in model.lattice.operator.independent_sets():
            old = spins[sites]
            local_field = beta_J * (couplings @ spins) + beta_h[sites]
            cost = 2 * old * local_field  # βΔH
            probability = ATTEMPT_PROBABILITY * np.exp(-np.maximum(cost, 0))
            spins[sites] = old * np.copysign(1, rng.random(old.shape) - probability)
        spins = spins.T
        flipped = (1 - dot_sites(spins, state) / model.n_sites) / 2
        if self.sign_flips:
            cost = 2 * model.beta * dot_sites(spins, model.h)
            reverse = rng.random(len(spins)) < 0.5 * np.exp(-np.maximum(cost, 0))
            spins *= np.where(reverse, -1.0, 1.0)[:, None]
        return spins, {"accepted": flipped / ATTEMPT_PROBABILITY}
