"""Two compiled samplers of the Hopfield network that keep only its field.

Each makes `n_updates`, changes the field `x` in place, and returns it after every update.
"""

import numpy as np
from compiled_maths import compiled, inlined
from hopfield_sums import action_and_force
from numpy.random import Generator
from numpy.typing import NDArray


@compiled
def hmc(
    patterns: NDArray,
    beta: float,
    x: NDArray,
    step_size: float,
    n_steps: int,
    n_updates: int,
    rng: Generator,
) -> NDArray:
    """Leapfrog with unit masses. A trajectory's last force is the next one's first."""
    history = np.empty((n_updates, len(x)))
    action, force = action_and_force(patterns, beta, x, True, True)
    for update in range(n_updates):
        delta, p = step_size * rng.uniform(0.7, 1.3), rng.standard_normal(len(x))
        before = action + np.sum(p * p) / 2
        new_x, new_action, new_force = x, action, force
        for step in range(1, n_steps + 1):
            p += delta / 2 * new_force
            new_x = new_x + delta * p
            last = step == n_steps
            new_action, new_force = action_and_force(patterns, beta, new_x, last, True)
            p += delta / 2 * new_force
        if new_action + np.sum(p * p) / 2 - before < rng.exponential():
            x[:], action, force = new_x, new_action, new_force
        history[update] = x
    return history


@compiled
def guided(
    patterns: NDArray,
    beta: float,
    x: NDArray,
    gram: NDArray,
    reach: float,
    n_sweeps: int,
    n_updates: int,
    rng: Generator,
) -> NDArray:
    """A random walk on a guide, which is a formula for the action with no sum over sites,
    proposes a new field. One true action then accepts or rejects the whole walk.

    The guide's quadratic part is exact, and needs gram = v vᵀ/N. Its quartic part is the
    average over random patterns.
    """
    n, history = patterns.shape[0] * patterns.shape[2], np.empty((n_updates, len(x)))
    curvature = n * beta * (np.eye(len(x)) - beta * gram)
    action = action_and_force(patterns, beta, x, True, False)[0]
    for update in range(n_updates):
        new_x = x.copy()
        guide_rise = _walk(new_x, curvature, n, beta, reach, n_sweeps, rng)
        new_action = action_and_force(patterns, beta, new_x, True, False)[0]
        if new_action - action - guide_rise < rng.exponential():
            x[:], action = new_x, new_action
        history[update] = x
    return history


@compiled
def _walk(
    x: NDArray,
    curvature: NDArray,
    n: int,
    beta: float,
    reach: float,
    n_sweeps: int,
    rng: Generator,
) -> float:
    """Metropolis on the guide, whose change it returns. The components are picked at
    random, so that the whole walk obeys detailed balance."""
    slope, x2, x4, total = curvature @ x, np.sum(x**2), np.sum(x**4), 0.0
    rest = n * _quartic(beta**2 * x2, beta**4 * x4)
    for _ in range(n_sweeps * len(x)):
        k, move = int(len(x) * rng.random()), reach * (2 * rng.random() - 1)
        new = x[k] + move
        new_x2, new_x4 = x2 + new**2 - x[k] ** 2, x4 + new**4 - x[k] ** 4
        new_rest = n * _quartic(beta**2 * new_x2, beta**4 * new_x4)
        rise = move * (slope[k] + curvature[k, k] * move / 2) + new_rest - rest
        if rise < rng.standard_exponential():
            x[k], x2, x4, rest, total = new, new_x2, new_x4, new_rest, total + rise
            for j in range(len(x)):
                slope[j] += move * curvature[k, j]
    return total


@inlined
def _quartic(y2: float, y4: float) -> float:
    """The average of b⁴/12, where b = Σ ±y_k, from Σ y² and Σ y⁴."""
    return y2**2 / 4 - y4 / 6
