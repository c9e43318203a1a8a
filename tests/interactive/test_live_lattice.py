"""The HMC that is written in JavaScript, against the package and the exact answers."""

import numpy as np
import pytest

import ising_teach as it


@pytest.fixture
def frame(html_of, show):
    return show(html_of("live_lattice"), reduced_motion="reduce")


@pytest.mark.parametrize("side", [2, 3, 8])
def test_action_and_leapfrog_match_the_package(frame, side):
    rng = np.random.default_rng(side)
    beta, shift = rng.uniform(0.2, 0.7), rng.uniform(4.1, 6)
    q, p = rng.normal(size=(2, side**2))
    settings = {"field": list(q), "shift": shift, "beta": beta, "nSteps": 7, "seed": 1}
    value, *end = frame.evaluate(
        """([settings, p]) => {
            const hmc = new SquareLatticeHMC(settings), q = settings.field;
            hmc.leapfrog(q, p, 0.1);
            return [hmc.action(hmc.field), q, p];
        }""",
        [settings, list(p)],
    )
    action = it.Action(it.IsingModel(it.lattices.square(side), beta), shift)
    assert value == pytest.approx(action(q), rel=1e-12)
    np.testing.assert_allclose(
        end, it.integrators.leapfrog(q, p, action.force, 0.1, 7), atol=1e-10
    )


@pytest.mark.parametrize("temperature", [1.5, 1 / it.exact.BETA_C, 4.0])
def test_a_small_lattice_with_coarse_steps_gives_the_exact_energy(frame, temperature):
    settings = {"field": [0.7] * 16, "shift": 4.16, "beta": 1 / temperature, "seed": 2}
    accepted, energies = np.transpose(
        frame.evaluate(
            """settings => {
                const hmc = new SquareLatticeHMC(settings);
                const measure = () => [+hmc.step(), hmc.energy(hmc.drawSpins())];
                return Array.from({ length: 40000 }, measure);
            }""",
            settings | {"stepSize": 0.45, "nSteps": 6},
        )
    )
    energy = it.estimate(energies[500:])
    assert 0.3 < accepted.mean() < 0.8  # so the accept/reject test matters
    assert energy.error < 0.015
    assert abs(energy.pull(it.exact.square(4, 1 / temperature).energy)) < 4


def test_the_figure_itself_follows_the_largest_jumps_in_temperature(frame, figure_named):
    settings = figure_named("live_lattice").live
    route = [settings["temperatures"].index(T) for T in (1.5, 4.0)]
    cold, hot = frame.evaluate(
        """([settings, route]) => {
            const live = new LiveLattice(settings, 33);
            return route.map(index => {
                live.setTemperature(index);
                for (let frame = 0; frame < 150; frame++) live.advance();
                return live.sinceChange;
            });
        }""",
        [settings, route],
    )
    assert np.mean(cold[-100:]) < -1.75  # a quench may leave domain walls behind
    assert hot[15] > -0.8  # it melts at once, rather than rejecting every trajectory
    energy = it.estimate(hot[50:])
    assert energy.error < 0.005
    assert abs(energy.pull(it.exact.square(48, 1 / 4).energy)) < 4


def test_the_caption_gives_the_exact_energy_at_the_temperature_chosen(frame):
    frame.get_by_role("slider").press("End")
    assert f"−{-it.exact.onsager_energy(1 / 4):.3f}" in frame.text_content("#caption")
