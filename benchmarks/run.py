"""Hold the races of chapter 15, and measure the package's speed, on one thread.

`make bench` runs every part. To run some, name them:

    python benchmarks/run.py check clock --model hopfield-16 --sites 4096 65536
"""

import argparse
from collections.abc import Callable

import hopfield
import long_range
import package
import racing
import scan
from tricks import tricks


def check() -> None:
    """The compiled samplers against enumeration."""
    long_range.check()
    hopfield.check()


STAGES = {stage.__name__: stage for stage in (racing.tune, racing.count, racing.clock)}
PARTS: dict[str, Callable] = {
    part.__name__: part
    for part in (
        check,
        long_range.transitions,
        *STAGES.values(),
        racing.table,
        package.floor,
        package.tuning,
        package.clusters,
        package.metropolis,
        tricks,
        package.memory,
        scan.pool,
    )
}


def main() -> None:
    heats = [*long_range.heats(), *hopfield.heats()]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--model", nargs="+", choices=sorted({h.model for h in heats}))
    sizes = sorted({heat.n_sites for heat in heats})
    parser.add_argument("--sites", nargs="+", type=int, choices=sizes)
    asked = parser.parse_args()
    if unknown := ", ".join(sorted(set(asked.parts) - set(PARTS))):
        parser.error(f"there is no part {unknown}: choose from {', '.join(PARTS)}.")
    heats = [heat for heat in heats if heat.model in (asked.model or [heat.model])]
    heats = [heat for heat in heats if heat.n_sites in (asked.sites or sizes)]
    if not heats:
        parser.error("no race has that model at that size: leave out --sites.")
    for name in asked.parts or PARTS:
        print(PARTS[name].__doc__, flush=True)
        if name in STAGES:
            for heat in heats:
                STAGES[name](heat)
        else:
            PARTS[name]()


if __name__ == "__main__":
    main()
