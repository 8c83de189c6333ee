"""Value whole books beside pyliferisk and heavylight, and print each figure with its target.

It needs the `benchmark` extra, curl, and 2 GB of temporary disk. It fails if any results differ.
"""

import argparse
import tempfile
from itertools import chain
from pathlib import Path

from benchmarks.portfolio import engine, service
from benchmarks.portfolio.figures import TOLERANCE, print_table

PARTS = ("engine", "http", "memory")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.portfolio", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a fifth of the size, in one round")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    size, sample, rounds = (200_000, 2_000, 1) if options.quick else (1_000_000, 20_000, 3)
    print(f"{size:,} policies. Each time is the least of {rounds} or more rounds.")
    if options.quick:
        print("The targets are for the full size, where fixed costs weigh less.")
    print()
    with tempfile.TemporaryDirectory() as folder:
        parts = {
            "engine": engine.figures(size, sample, rounds),
            "http": service.speed(Path(folder), size, sample, rounds),
            "memory": service.memory(Path(folder), size),
        }
        print_table(chain.from_iterable(parts[name] for name in options.parts))
    print(f"\nAll results that were compared agree to {TOLERANCE:g} of the sum insured.")


if __name__ == "__main__":
    main()
