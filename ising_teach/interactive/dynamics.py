"""Figures of leapfrog trajectories."""

from functools import cache

import numpy as np

from .. import HMC
from .._arrays import Array
from ..integrators import Force, leapfrog
from .figure import Figure, Layout, Slider
from .integrands import TWO_SITES
from .scene import (
    BLUE,
    ORANGE,
    Axis,
    Mark,
    Plot,
    Scene,
    contours,
    dots,
    exact,
    guide,
    number,
)


def leapfrog_orbits() -> Figure:
    """Leapfrog on the unit harmonic oscillator, as the step grows past its limit of 2."""
    n_steps, angle = 40, np.linspace(0, 2 * np.pi, 121)
    circle = exact(np.cos(angle), np.sin(angle))

    def scene(step_size: float) -> Scene:
        q, p = _path(np.array(1.0), np.array(0.0), np.negative, step_size, n_steps)
        error = (q**2 + p**2 - 1) / 2
        largest = np.abs(error).max()
        # The axis grows in stages, so that the error is seen to grow within each.
        top = next((top for top in (0.003, 0.03, 0.3, 3, 30) if largest < top), 300)
        reach = 1.7 if largest < 0.9 else 3.6 if largest < 5.5 else 9
        ticks = [-int(reach), 0, int(reach)]
        in_sight = np.cumsum(error > 1e6) == 0
        q, p, error = q[in_sight], p[in_sight], error[in_sight]
        orbit = Plot(
            Axis("position q", (-reach, reach), ticks),
            Axis("momentum p", (-reach, reach), ticks),
            [
                Mark(q, p, "#8DBFDC", width=1),
                circle,
                dots(q, p, size=5, label="leapfrog"),
                dots(q[0], p[0], ORANGE, size=9, label="start"),
            ],
            square=True,
            title="phase space",
        )
        errors = Plot(
            Axis("step number", (0, n_steps + 1), range(0, n_steps + 1, 10)),
            Axis("error in the energy", (-0.05 * top, top), [0, top]),
            [
                exact([0, n_steps], [0, 0]),
                Mark(range(len(q)), error, width=1, marker="o", size=5),
            ],
        )
        verdict = (
            "Stable: the error comes and goes"
            if step_size < 2
            else "Unstable: the error grows for ever"
        )
        return Scene(
            [orbit, errors], f"{verdict}. In {n_steps} steps it reaches {number(largest)}."
        )

    step_sizes = np.append(np.linspace(0.1, 1.95, 38), [1.98, 2, 2.02, 2.05, 2.1]).round(2)
    return Figure(
        "Leapfrog orbits of the harmonic oscillator",
        [Slider("step size δ", step_sizes, 1.1)],
        scene,
        narrow=Layout("a;a;a;b;b", "450px"),
    )


def hmc_trajectories() -> Figure:
    """Successive HMC trajectories on the action of two sites, accepted and rejected."""
    shift, n_shown, reach = 3.0, 40, 2.6
    tuned, rng = HMC(TWO_SITES, shift), np.random.default_rng(1)
    equilibrium = tuned.warm_up(tuned.start(np.ones((200, 2)), rng), rng, range(50))[1]
    action = tuned.action
    floor = action(np.outer(np.linspace(0, 1, 101), [1, 1])).min()
    landscape = contours(action, reach, floor, darkest="#B4C0CC")

    @cache
    def run(step_size: float) -> tuple[Array, Array, Array]:
        """One chain's paths and chances of acceptance, and the decisions in 200 chains."""
        paths, records = [], []

        def recorder(
            q: Array, p: Array, force: Force, size: float, n: int, _mass: float
        ) -> tuple[Array, Array]:
            positions, momenta = _path(q, p, force, size, n)
            paths.append(positions[:, 0].copy())
            return positions[-1], momenta[-1]

        n_steps, rng = max(3, round(3 / step_size)), np.random.default_rng(2)
        hmc = HMC(
            TWO_SITES,
            shift,
            n_steps * step_size,
            n_steps,
            sign_flips=False,
            integrator=recorder,
        )
        state = equilibrium
        for _ in range(n_shown):
            state, diagnostics = hmc.step(state, rng)
            records.append((diagnostics["delta_H"][0], diagnostics["accepted"]))
        delta_H, accepted = map(np.array, zip(*records))
        return np.array(paths), np.exp(-np.maximum(delta_H, 0)), accepted

    def scene(step_size: float, count: int) -> Scene:
        paths, chance, decisions = run(step_size)
        accepted, numbers = decisions[:count, 0], np.arange(1, count + 1)

        def outcomes(x: Array, y: Array) -> list[Mark]:
            return [
                dots(x[accepted], y[accepted], size=6, label="accepted"),
                dots(x[~accepted], y[~accepted], ORANGE, marker="x", label="rejected"),
            ]

        def trail(index: int, width: float, size: float) -> Mark:
            colour = BLUE if accepted[index] else ORANGE
            x, y = paths[index].T
            return Mark(x, y, colour, width, not accepted[index], marker="o", size=size)

        marks = [trail(index, 0.7, 0) for index in range(max(0, count - 5), count - 1)]
        marks += [*outcomes(*paths[:count, -1].T), trail(count - 1, 2.4, 5)]
        x, y = paths[count - 1, 0]
        marks.append(dots(x, y, "#000000", size=9, label="latest start"))
        field = Plot(
            Axis("χ₁", (-reach, reach), [-2, 0, 2]),
            Axis("χ₂", (-reach, reach), [-2, 0, 2]),
            landscape + marks,
            square=True,
            title="contours of the action S",
        )
        chances = Plot(
            Axis("trajectory", (0, n_shown + 1), range(0, n_shown + 1, 10)),
            Axis("chance of acceptance", (-0.05, 1.05), [0, 0.5, 1]),
            [guide([count, count], [-1, 2]), *outcomes(numbers, chance[:count])],
        )
        return Scene(
            [field, chances],
            f"This trajectory of {len(paths[0]) - 1} steps is "
            f"{'accepted' if accepted[-1] else 'rejected'}. So far {accepted.sum()} of "
            f"{count} are accepted, and in the long run {decisions.mean():.0%}.",
        )

    return Figure(
        "HMC trajectories on the action of two sites",
        [
            Slider("step size δ", np.linspace(0.1, 1.4, 14).round(1), 0.7),
            Slider("trajectory", range(1, n_shown + 1), 28),
        ],
        scene,
        wide=Layout("ab", "min(48cqw, 350px)"),
        narrow=Layout("a;a;b", "460px"),
        frame_time=600,
    )


def _path(q: Array, p: Array, force: Force, step_size: float, n_steps: int) -> Array:
    """The positions and the momenta, at the start and after each leapfrog step."""
    points = [(q, p)]
    for _ in range(n_steps):
        points.append(leapfrog(*points[-1], force, step_size, 1))
    return np.array(points).swapaxes(0, 1)
