"""The spins from which the chains set out."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from . import _validate
from ._arrays import Array
from .cluster import SwendsenWang
from .model import IsingModel
from .operators import Stored


def starting_spins(
    model: IsingModel, start: str | ArrayLike, n_chains: int, rng: Generator
) -> Array:
    """An array of shape (n_chains, n_sites), for the `start` argument of `sample`."""
    n = model.n_sites
    if not isinstance(start, str):
        spins = _validate.real_array("start", start)
        spins = spins.ravel() if spins.shape == model.lattice.shape else spins
        if spins.shape not in ((n,), (n_chains, n)) or (np.abs(spins) != 1).any():
            raise ValueError(
                f"start must hold only +1 and -1, with shape ({n},) or ({n_chains}, {n}): "
                f"it has shape {spins.shape} and values such as {np.unique(spins)[:4]}."
            )
    elif start not in ("auto", "hot", "cold"):
        raise ValueError(f"start is {start!r}: choose 'auto', 'hot', 'cold' or give spins.")
    elif start == "cold":
        spins = np.ones(n)
    elif start == "auto" and (ordered := _satisfy_every_bond(model)) is not None:
        spins = _near_order(model, ordered, n_chains, rng)
    else:
        spins = rng.choice([-1.0, 1.0], size=(n_chains, n))
    return np.array(np.broadcast_to(spins, (n_chains, n)), order="F")


def _near_order(model: IsingModel, ordered: Array, n_chains: int, rng: Generator) -> Array:
    """Ordered starts, which differ wherever the best state is in doubt. Chains that all
    set out in one wrong valley would agree with each other, and so look reliable."""
    best = min(ordered, -ordered, np.copysign(1, model.h), key=model.energy)
    regular = model.lattice.translation_invariant
    if regular and np.ptp(model.h) == 0:
        return best
    spins = np.tile(best, (n_chains, 1))
    if not regular:
        # One cluster update gives each loosely joined part of the graph its own sign.
        # Measured from `ordered`, every bond is ferromagnetic.
        bonds = Stored(abs(model.lattice.operator.to_sparse()))
        lattice = replace(model.lattice, operator=bonds)
        cluster = SwendsenWang(
            IsingModel(lattice, model.beta, abs(model.J), ordered * model.h)
        )
        for chain in spins:
            chain[:] = ordered * cluster.step((ordered * chain)[None], rng)[0][0]
    pull = ordered * model.h
    if pull.min() < 0 < pull.max():  # the field competes with the bonds
        spins[1::2] = rng.choice([-1.0, 1.0], size=spins[1::2].shape)
    return spins


def _satisfy_every_bond(model: IsingModel) -> Array | None:
    """A state in which no bond is frustrated, if there is one."""
    operator, n = model.lattice.operator, model.n_sites
    if min(model.J * weight for weight in operator.weight_range()) >= 0:
        return np.ones(n)
    if not isinstance(operator, Stored) and n > 2:
        return None  # every three sites form a frustrated triangle
    # Make a node for "i is up" and one for "i is down", and link the choices that satisfy
    # each bond. The model is frustrated if the links lead from a choice to its opposite.
    couplings = model.J * operator.to_sparse()
    alike, unlike = couplings > 0, couplings < 0
    links = sparse.block_array([[alike, unlike], [unlike, alike]])
    up, down = connected_components(links, directed=False)[1].reshape(2, n)
    return None if (up == down).any() else np.where(up < down, 1.0, -1.0)
