"""The package against its own floor, against the paper's recipe, and against a peer."""

import subprocess
import sys
from functools import partial

import numpy as np
from lattice_chains import LatticeChains
from long_range import BETA, power_law
from mcising import IsingSimulation
from scipy.sparse import csr_array, kronsum
from timing import take_turns

import ising_teach as it

sample = partial(it.sample, seed=1, progress=False, warn=False)


def critical_square(side: int) -> it.IsingModel:
    return it.IsingModel(it.lattices.square(side), it.exact.BETA_C)


def shifted_square(side: int, shift: float) -> csr_array:
    ring = csr_array(it.lattices.chain(side).matrix() + shift / 2 * np.eye(side))
    return csr_array(kronsum(ring, ring))


def floor() -> None:
    """A measured HMC.vanilla trajectory, over two sparse products and a tanh per step."""

    def bare(matrix: csr_array, field: np.ndarray, n_steps: int) -> None:
        for _ in range(n_steps):
            matrix @ np.tanh(matrix @ field)

    for side, n_chains, n in [(16, 32, 300), (64, 1, 400), (256, 1, 30)]:
        hmc = it.HMC.vanilla(critical_square(side))
        spins = sample(hmc, 1, n_chains, 200).spins
        field = np.random.default_rng(1).normal(0, 0.3, (side**2, n_chains)).squeeze()
        matrix = shifted_square(side, hmc.shift)
        whole, least = take_turns(
            partial(sample, hmc, n, n_chains, 0, start=spins),
            partial(bare, matrix, field, n * hmc.n_steps),
        )
        print(f"    {side}² x {n_chains}: {whole / least:.2f}")


def _race(rival: it.Sampler, ours: it.Sampler, n_chains: int, lengths: list[int]) -> None:
    """Print the rival's time for an independent |m|, over ours."""
    both = [LatticeChains(sampler, n_chains, 1) for sampler in (rival, ours)]
    slow, fast = (chains.measure(n)["|m|"] for chains, n in zip(both, lengths))
    times = take_turns(*(partial(chains.advance, 100) for chains in both))
    ratio = slow.tau_int * times[0] / (fast.tau_int * times[1])
    spread = np.hypot(*(e.tau_int_error / e.tau_int for e in (slow, fast)))
    print(f"    {ours.model}: {it.Estimate(ratio, ratio * spread)}", slow.problem)


def tuning() -> None:
    """The time of HMC.vanilla for an independent |m|, over that of a tuned HMC."""
    square, long_range = critical_square(16), power_law(32, BETA[32])
    _race(it.HMC.vanilla(square), it.HMC(square), 16, [10_000, 4000])
    _race(it.HMC.vanilla(long_range), it.HMC.accelerated(long_range), 4, [10_000, 1500])


def clusters() -> None:
    """The time of SwendsenWang for an independent |m|, over that of HMC.accelerated."""
    for side in (32, 128):
        model = power_law(side, BETA[side])
        _race(it.SwendsenWang(model), it.HMC.accelerated(model), 4, [3000, 1500])


def metropolis() -> None:
    """Time per spin update on the critical 64² lattice: 16 chains against mcising's one."""
    sampler, sweeps = it.Metropolis(critical_square(64)), 300
    spins = sample(sampler, 1, 16, 1000).spins
    peer = IsingSimulation(64, 1.0, 0.0, 0.0, 0.0, 1)
    peer_sweeps = partial(peer.sweep, 16 * sweeps, temperature=1 / it.exact.BETA_C)
    peer_sweeps()
    times = take_turns(
        partial(sample, sampler, 1, 16, sweeps - 1, start=spins),
        peer_sweeps,
    )
    ours, theirs = 1e9 * times / (16 * sweeps * 64**2)
    print(f"    ours {ours:.1f} ns, mcising {theirs:.1f} ns: x {ours / theirs:.2f}")


def memory() -> None:
    """Peak memory of a new process that runs one chain on 1024² sites (Linux only)."""
    for sampler, lattice, beta in [
        ("HMC", "square(1024)", 0.44),
        ("Metropolis", "square(1024)", 0.44),
        ("HMC", "power_law((1024, 1024))", 1.1),
        ("HMC.accelerated", "power_law((1024, 1024))", 1.1),
        ("SwendsenWang", "power_law((1024, 1024))", 1.1),
    ]:
        program = (
            "import ising_teach as it\n"
            f"model = it.IsingModel(it.lattices.{lattice}, {beta})\n"
            f"it.sample(it.{sampler}(model), 1, 1, 1, seed=1, progress=False)\n"
            "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
        )
        kibibytes = int(subprocess.check_output([sys.executable, "-c", program]))
        print(f"    {sampler} on {lattice}: {kibibytes * 1024 / 1e6:.0f} MB")
