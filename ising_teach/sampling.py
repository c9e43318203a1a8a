"""The one run loop, shared by every sampler."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from . import _validate
from ._arrays import Array
from .model import IsingModel
from .sampler import Sampler
from .starts import starting_spins

Observables = Mapping[str, Callable[[Any], ArrayLike]]

_WORKING_ARRAYS = 16  # of n_chains x n_sites floats, alive at once during an HMC step
_STANDARD_NAMES = ("energy", "m", "abs_m", "m2", "m4")


@dataclass(frozen=True, eq=False, repr=False)
class Run(Mapping[str, Array]):
    """The series that `sample` recorded, by name, each of shape (n_chains, n_samples).

    Every run has `energy` (H/N), `m`, `abs_m`, `m2` and `m4`, all measured on spins, with
    the sampler's diagnostics and your own observables beside them.
    """

    series: dict[str, Array]
    sampler: Sampler
    """The sampler as it was while measuring, after any tuning."""
    spins: Array
    """The last spins of each chain. Pass them as `start` to carry on."""
    thin: int
    """Steps per recorded sample. Multiply a τ_int by this to have it in steps."""
    interrupted: bool

    def __getitem__(self, name: str) -> Array:
        if name not in self.series:
            raise KeyError(f"This run has no {name!r}. It has: {', '.join(self.series)}.")
        return self.series[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.series)

    def __len__(self) -> int:
        return len(self.series)

    def __repr__(self) -> str:
        n_chains, n_samples = self["energy"].shape
        return f"<Run of {n_chains} chains x {n_samples} samples: {', '.join(self)}>"

    @property
    def model(self) -> IsingModel:
        """The model that was sampled."""
        return self.sampler.model

    @property
    def acceptance(self) -> float:
        """The share of proposals accepted. It is 1 for a sampler that never rejects."""
        return float(self["accepted"].mean()) if "accepted" in self else 1.0


def sample(
    sampler: Sampler,
    n_samples: int = 2000,
    n_chains: int = 16,
    n_warmup: int = 500,
    seed: int | np.random.SeedSequence | np.random.Generator | None = None,
    *,
    thin: int = 1,
    start: str | ArrayLike = "auto",
    observables: Observables | None = None,
    state_observables: Observables | None = None,
    progress: bool = True,
) -> Run:
    """Run `n_chains` Markov chains side by side, and record `n_samples` from each.

    Args:
        sampler: Such as `HMC(model)`. It is not changed; `run.sampler` is the tuned copy.
        n_warmup: Steps taken before measuring, during which the sampler may tune itself.
        seed: The same seed gives the same run. A NumPy generator is used and advanced.
        thin: Steps per recorded sample. Diagnostics, too, are kept for those steps only.
        start: "hot" for random spins, "cold" for all up, or an array of spins. "auto"
            starts from an ordered state, or hot if the bonds are frustrated. Where an
            uneven field competes with the bonds, it starts half of the chains hot.
        observables: Named functions of the spins, which come as (n_chains, n_sites).
            Each returns one number, or one array, for each chain.
        state_observables: The same, but of the sampler's own state. For HMC that has
            `.field` and `.mean_spins`.
        progress: Whether to show a progress bar once a run has lasted two seconds.

    If you interrupt it while measuring, it warns and returns the samples so far.

    >>> import ising_teach as it
    >>> model = it.IsingModel(it.lattices.chain(8), beta=0.5)
    >>> bond = {"bond": lambda spins: spins[:, 0] * spins[:, 1]}
    >>> sample(it.Metropolis(model), 100, n_chains=4, observables=bond)["bond"].shape
    (4, 100)
    """
    if not isinstance(sampler, Sampler):
        raise TypeError(
            f"Expected a sampler, not {type(sampler).__name__}: pass one such as "
            "it.HMC(model), or an instance of your own subclass of it.Sampler."
        )
    n_samples = _validate.whole_number("n_samples", n_samples)
    n_chains = _validate.whole_number("n_chains", n_chains)
    n_warmup = _validate.whole_number("n_warmup", n_warmup, minimum=0)
    thin = _validate.whole_number("thin", thin)
    _validate.fits_in_memory(
        _WORKING_ARRAYS * n_chains * sampler.model.n_sites,
        f"Running {n_chains:,} chains of {sampler.model.n_sites:,} sites",
        "use fewer chains or a smaller lattice",
    )
    of_spins, of_state = _functions(observables), _functions(state_observables)
    rng = _validate.generator(seed)
    # Freeing one large block makes Linux's allocator reuse the temporary arrays of each
    # step, where it would otherwise hand them back to the system and ask for them again.
    np.empty(3_000_000)
    spins = starting_spins(sampler.model, start, n_chains, rng)

    def measure(state: Any, spins: Array, diagnostics: Mapping[str, Any]) -> list[Any]:
        # A read-only view, since the spins may be the state itself.
        spins = np.broadcast_to(spins, spins.shape)
        return [
            ("energy", sampler.model.energy(spins)),
            ("m", spins.mean(axis=1)),
            *diagnostics.items(),
            *((name, function(spins)) for name, function in of_spins.items()),
            *((name, function(state)) for name, function in of_state.items()),
        ]

    # One trial step, thrown away, finds a faulty sampler or observable before the wait.
    trial_rng = np.random.default_rng(0)
    series = _allocate(
        measure(*_trial_step(sampler, spins, trial_rng)), n_chains, n_samples
    )

    state = sampler.start(spins, rng)
    with _steps(n_warmup, "warm-up", progress) as steps:
        sampler, state = sampler.warm_up(state, rng, steps)
    n_done = 0
    try:
        with _steps(n_samples, "sampling", progress) as steps:
            for index in steps:
                for _ in range(thin):
                    state, diagnostics = sampler.step(state, rng)
                spins = sampler.spins(state, rng)
                for name, value in measure(state, spins, diagnostics):
                    series[name][:, index] = value
                n_done = index + 1
    except KeyboardInterrupt:
        if n_done == 0:
            raise
        warnings.warn(f"Interrupted: keeping the first {n_done} samples.", stacklevel=2)
        series = {name: values[:, :n_done].copy() for name, values in series.items()}
    m = series["m"]
    series |= {"abs_m": np.abs(m), "m2": m**2, "m4": m**4}
    if n_diverged := int(np.sum(series.get("diverged", 0))):
        warnings.warn(
            f"{n_diverged} of {m.size} trajectories diverged and were rejected: use more "
            "steps or a shorter trajectory, or give HMC(model) a longer warm-up.",
            stacklevel=2,
        )
    return Run(series, sampler, spins, thin, interrupted=n_done < n_samples)


def _functions(observables: Observables | None) -> Observables:
    if observables is None:
        return {}
    if not isinstance(observables, Mapping) or not all(
        isinstance(name, str) and callable(value) for name, value in observables.items()
    ):
        raise TypeError(
            "Observables must be a dict of functions, such as {'s0': lambda s: s[:, 0]}."
        )
    return observables


def _trial_step(
    sampler: Sampler, spins: Array, rng: np.random.Generator
) -> tuple[Any, ...]:
    result = sampler.step(sampler.start(spins.copy(order="F"), rng), rng)
    if not (
        isinstance(result, tuple) and len(result) == 2 and isinstance(result[1], Mapping)
    ):
        raise TypeError(
            "step must return the state and a dict, such as `return spins, {}`."
        )
    new_spins = np.asarray(sampler.spins(result[0], rng))
    if new_spins.shape != spins.shape or (np.abs(new_spins) != 1).any():
        raise ValueError(
            f"The sampler must give spins of +1 and -1 with shape {spins.shape}. If its "
            "state is something else, give it a method spins(state, rng)."
        )
    return result[0], new_spins, result[1]


def _allocate(trial: list[Any], n_chains: int, n_samples: int) -> dict[str, Array]:
    """An empty series for each measurement, shaped after its trial value."""
    names = [name for name, _ in trial] + list(_STANDARD_NAMES[2:])
    for name, value in trial:
        if names.count(name) > 1:
            raise ValueError(f"The name {name!r} is already recorded: choose another.")
        if np.asarray(value).dtype.kind not in "biufc":
            raise TypeError(f"{name!r} is not numeric: return a number for each chain.")
        if np.shape(value)[:1] != (n_chains,):
            raise ValueError(
                f"{name!r} has shape {np.shape(value)}, but needs an entry for each of the "
                f"{n_chains} chains: reduce over the sites only, with axis=1."
            )
    _validate.fits_in_memory(
        n_samples * (3 * n_chains + sum(np.size(value) for _, value in trial)),
        f"Recording {n_samples:,} samples from {n_chains:,} chains",
        "record fewer samples with a larger thin, or smaller observables",
    )
    return {
        name: np.empty(
            (n_chains, n_samples, *np.shape(value)[1:]),
            dtype=complex if np.iscomplexobj(value) else float,
        )
        for name, value in trial
    }


def _steps(n: int, label: str, progress: bool) -> Any:
    # Saying nothing about `disable` lets TQDM_DISABLE=1 silence the bar, as the site needs.
    silence = {} if progress else {"disable": True}
    return tqdm(range(n), desc=label, delay=2, leave=False, **silence)
