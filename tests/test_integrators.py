"""The integrators, on the real action and with a different mass on each site."""

import numpy as np
import pytest

import ising_teach as it
from ising_teach.integrators import leapfrog, omelyan

ACTION = it.Action(it.IsingModel(it.lattices.square(3), 0.4, h=0.2))
MASS = np.linspace(0.7, 1.5, 9)

both_integrators = pytest.mark.parametrize("integrate", [leapfrog, omelyan])


def energy_error(integrate, n_steps):
    q, p = np.random.default_rng(1).normal(size=(2, 200, 9))
    new_q, new_p = integrate(0.5 * q, p, ACTION.force, 1 / n_steps, n_steps, MASS)
    kinetic = ((new_p**2 - p**2) / (2 * MASS)).sum(axis=1)
    return np.sqrt(np.mean((ACTION(new_q) - ACTION(0.5 * q) + kinetic) ** 2))


@both_integrators
@pytest.mark.parametrize(
    "force", [ACTION.force, ACTION.quick_force], ids=["exact", "quick"]
)
def test_reversible(integrate, force, rng):
    q, p = rng.normal(size=(2, 5, 9))
    far_q, far_p = integrate(q, p, force, 0.2, 7, MASS)
    back_q, back_p = integrate(far_q, -far_p, force, 0.2, 7, MASS)
    assert np.abs(far_q - q).max() > 1
    assert np.abs([back_q - q, back_p + p]).max() < 1e-11


@both_integrators
def test_unit_jacobian(integrate, rng):
    def flow(points):
        return np.hstack(
            integrate(points[:, :9], points[:, 9:], ACTION.force, 0.3, 4, MASS)
        )

    point, step = rng.normal(size=18), 1e-6 * np.eye(18)
    jacobian = (flow(point + step) - flow(point - step)) / 2e-6
    assert np.linalg.det(jacobian) == pytest.approx(1, abs=1e-6)


@both_integrators
def test_second_order(integrate):
    ratio = energy_error(integrate, 40) / energy_error(integrate, 80)
    assert ratio == pytest.approx(4, rel=0.02)


def test_omelyan_beats_leapfrog_for_the_same_number_of_forces():
    assert energy_error(omelyan, 20) < energy_error(leapfrog, 40)
    # On an oscillator the errors are in the ratio 4|4ξ² - 6ξ + 1|.
    fine, coarse = (
        np.hypot(*integrate(1.0, 0.0, np.negative, 1 / n_steps, n_steps)) - 1
        for integrate, n_steps in [(omelyan, 50), (leapfrog, 100)]
    )
    assert abs(fine / coarse) == pytest.approx(4 * 0.00982, rel=0.01)


def test_leapfrog_is_half_a_drift_a_kick_and_half_a_drift():
    # Halfway q is 1.5, so the kick takes p from 2 to 1.25.
    assert leapfrog(1.0, 2.0, lambda q: -q, 0.5, 1) == (1.8125, 1.25)


@pytest.mark.parametrize(("integrate", "per_step"), [(leapfrog, 1), (omelyan, 2)])
def test_cost_in_forces_and_arguments_left_alone(integrate, per_step):
    q, p, calls = np.ones(3), np.ones(3), []
    integrate(q, p, lambda x: calls.append(x) or -x, 0.1, 5)
    assert len(calls) == 5 * per_step
    assert q.tolist() == p.tolist() == [1, 1, 1]
