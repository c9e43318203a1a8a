import dataclasses

import numpy as np
import pytest

from ising_teach import IsingModel, lattices


@pytest.mark.parametrize(("h", "energy"), [(0.0, -2.0), (0.5, -2.5)])
def test_bonds_and_field_are_counted_once(h, energy):
    assert IsingModel(lattices.square(4), 0.3, h=h).energy(np.ones(16)) == energy


def test_energy_is_the_sum_over_pairs_and_sites(small_model, rng):
    n, K = small_model.n_sites, small_model.lattice.matrix()
    s = rng.choice([-1, 1], size=n)
    bonds = sum(K[i, j] * s[i] * s[j] for i in range(n) for j in range(i))
    expected = -small_model.J * bonds - sum(small_model.h * s)
    assert n * small_model.energy(s) == pytest.approx(expected)


def test_local_change_of_energy_equals_the_full_difference(rng):
    model = IsingModel(lattices.hypercubic((3, 4)), 0.3, J=0.7, h=0.2)
    grid = rng.choice([-1, 1], size=(3, 4))
    neighbours = sum(np.roll(grid, step, axis) for step in (1, -1) for axis in (0, 1))
    local = (2 * grid * (0.7 * neighbours + 0.2)).ravel()
    each_flipped = grid.ravel() * (1 - 2 * np.eye(12))
    full = 12 * (model.energy(each_flipped) - model.energy(grid.ravel()))
    assert full == pytest.approx(local)


def test_a_model_cannot_change_under_its_sampler():
    h = np.arange(6.0).reshape(2, 3)
    model = IsingModel(lattices.hypercubic((2, 3)), 0.3, h=h)
    h[0, 0] = 9
    assert model.h.tolist() == [0, 1, 2, 3, 4, 5]
    with pytest.raises(ValueError, match="read-only"):
        model.h[0] = 9
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.beta = 1.0
    assert dataclasses.replace(model, beta=1.0).h.tolist() == model.h.tolist()
