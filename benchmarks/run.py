"""Print the speed of the package, as ratios measured side by side on one thread.

Run `make bench` on an idle machine, or name some of the parts:
python benchmarks/run.py floor tuning metropolis rival anatomy recipe memory
"""

import subprocess
import sys
import timeit
from functools import partial

import numpy as np
from cached_metropolis import CachedMetropolis
from mcising import IsingSimulation
from timing import ROUNDS, Contender, race, ratio, take_turns

import ising_teach as it


def critical_square(side: int) -> it.IsingModel:
    return it.IsingModel(it.lattices.square(side), it.exact.BETA_C)


def power_law(side: int, sigma: float, beta: float) -> it.IsingModel:
    return it.IsingModel(it.lattices.power_law((side, side), sigma), beta)


def report(what: str, value: object, target: str) -> None:
    print(f"  {what}: {value}   (target: {target})", flush=True)


def floor() -> None:
    """A measured HMC.vanilla trajectory, over two sparse products and a tanh per step."""

    def bare(matrix: object, field: np.ndarray, n_steps: int) -> None:
        for _ in range(n_steps):
            matrix @ np.tanh(matrix @ field)

    for side, n_chains, n in [(16, 32, 300), (64, 1, 400), (256, 1, 30)]:
        hmc = it.HMC.vanilla(critical_square(side))
        spins = it.sample(hmc, 1, n_chains, 200, seed=1, progress=False).spins
        field = np.random.default_rng(1).normal(0, 0.3, (side**2, n_chains)).squeeze()
        whole, least = take_turns(
            partial(it.sample, hmc, n, n_chains, 0, seed=1, start=spins, progress=False),
            partial(bare, hmc.action.shifted_K.matrix, field, n * hmc.n_steps),
        )
        report(f"{side}² x {n_chains}", f"{whole / least:.2f}", "at most 3, aim for 2")


def tuning() -> None:
    """Independent |m| on the critical 16² lattice: HMC(model) against HMC.vanilla."""
    model = critical_square(16)
    costs = race(
        {
            "HMC.vanilla": Contender.of_sampler(it.HMC.vanilla(model), 40_000, 16),
            "HMC": Contender.of_sampler(it.HMC(model), 15_000, 16),
        }
    )
    report("times faster", ratio(costs["HMC.vanilla"], costs["HMC"]), "at least 1.5")


def metropolis() -> None:
    """Time per spin update on the critical 64² lattice: 16 chains against mcising's one."""
    sampler, sweeps = it.Metropolis(critical_square(64)), 300
    spins = it.sample(sampler, 1, 16, 1000, seed=1, progress=False).spins
    peer = IsingSimulation(64, 1.0, 0.0, 0.0, 0.0, 1)
    peer_sweeps = partial(peer.sweep, 16 * sweeps, temperature=1 / it.exact.BETA_C)
    peer_sweeps()
    times = take_turns(
        partial(it.sample, sampler, 1, 16, sweeps - 1, seed=1, start=spins, progress=False),
        peer_sweeps,
    )
    ours, theirs = 1e9 * times / (16 * sweeps * 64**2)
    print(f"    ours {ours:.1f} ns, mcising {theirs:.1f} ns")
    report("times its time", f"{ours / theirs:.2f}", "at most 2")


def rival() -> None:
    """Independent |m| at σ = 0.5, β = 1.10: HMC.accelerated against compiled Metropolis."""

    def compiled(model: it.IsingModel, n_sweeps: int) -> Contender:
        chain = CachedMetropolis(model, seed=1)
        chain.magnetisations(100)
        return Contender(lambda: abs(chain.magnetisations(n_sweeps // ROUNDS))[None])

    for side, n_sweeps, n_samples in [(64, 15_000, 3000), (128, 2000, 1000)]:
        model = power_law(side, 0.5, 1.10)
        costs = race(
            {
                "compiled Metropolis": compiled(model, n_sweeps),
                "HMC.accelerated": Contender.of_sampler(
                    it.HMC.accelerated(model), n_samples, 4
                ),
            }
        )
        faster = ratio(costs["compiled Metropolis"], costs["HMC.accelerated"])
        report(f"times faster at {side}²", faster, "at least 10 at 64², and more at 128²")


def anatomy() -> None:
    """Where the time of an accelerated trajectory goes at 64², for each of 4 chains."""
    rng = np.random.default_rng(1)
    run = it.sample(
        it.HMC.accelerated(power_law(64, 0.5, 1.10)), 1, 4, 300, rng, progress=False
    )
    hmc, action = run.sampler, run.sampler.action
    state = hmc.start(run.spins, rng)
    pieces = {
        "one whole step": lambda: hmc.step(state, rng),
        "one force": lambda: action.quick_force(state.position),
        "one transform": lambda: action.to_sites(state.mean_spins.astype(np.float32)),
        "drawing the momenta": lambda: rng.standard_normal(state.position.shape),
        "the action": lambda: action.state(state.position),
        "drawing the spins": lambda: state.draw_spins(rng),
    }
    repeated = [partial(timeit.timeit, piece, number=100) for piece in pieces.values()]
    for name, time in zip(pieces, take_turns(*repeated)):
        print(f"    {name:22s} {1e3 * time / 400:.3f} ms")


def recipe() -> None:
    """Independent |m| near the transition: HMC.accelerated against HMC.vanilla."""
    for side, sigma, beta in [
        (48, 0.25, 1.05),
        (48, 0.375, 1.07),
        (48, 0.5, 1.09),
        (64, 0.5, 1.10),
    ]:
        model = power_law(side, sigma, beta)
        costs = race(
            {
                "HMC.vanilla": Contender.of_sampler(it.HMC.vanilla(model), 8000, 2),
                "HMC.accelerated": Contender.of_sampler(it.HMC.accelerated(model), 1500, 2),
            }
        )
        faster = ratio(costs["HMC.vanilla"], costs["HMC.accelerated"])
        report(f"times faster at {side}², σ = {sigma}, β = {beta}", faster, "at least 8")


def memory() -> None:
    """Peak memory of a new process that runs one chain on 1024² sites (Linux only)."""
    for sampler, lattice, beta in [
        ("HMC", "square(1024)", 0.44),
        ("Metropolis", "square(1024)", 0.44),
        ("HMC", "power_law((1024, 1024))", 1.1),
        ("HMC.accelerated", "power_law((1024, 1024))", 1.1),
    ]:
        program = (
            "import ising_teach as it\n"
            f"model = it.IsingModel(it.lattices.{lattice}, {beta})\n"
            f"it.sample(it.{sampler}(model), 1, 1, 1, seed=1, progress=False)\n"
            "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
        )
        kibibytes = int(subprocess.check_output([sys.executable, "-c", program]))
        report(
            f"{sampler} on {lattice}", f"{kibibytes * 1024 / 1e6:.0f} MB", "under 500 MB"
        )


if __name__ == "__main__":
    parts = {
        f.__name__: f for f in (floor, tuning, metropolis, rival, anatomy, recipe, memory)
    }
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"There is no part {', '.join(unknown)}: choose from {', '.join(parts)}.")
    for name in sys.argv[1:] or parts:
        print(parts[name].__doc__, flush=True)
        parts[name]()
