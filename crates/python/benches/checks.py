"""Times 10,000 checks of small generated transducers, from Python and from Rust.

`cargo xtask bench-python` builds both sides and runs this. Each side reads every text and checks
it. The sides take turns, and the median of their processor times counts.
"""

import random
import resource
import statistics
import subprocess
import sys
import time

import treeshape as ts

COUNT = 10_000
RUNS = 5
RANKS = {"f": 2, "a": 1, "b": 1, "e": 0}


def transducer(rng: random.Random) -> str:
    """Write a top-down transducer of 1 to 3 states. Most of its rules keep the shape."""
    states = [f"q{number}" for number in range(rng.randint(1, 3))]
    rules = []
    for state in states:
        for symbol, rank in RANKS.items():
            variables = [f"x{child + 1}" for child in range(rank)]
            read, written = variables, rng.choice([it for it in RANKS if RANKS[it] == rank])
            if rank and rng.random() < 0.15:
                written = rng.choice(list(RANKS))
                read = rng.choices(variables, k=RANKS[written])
            calls = ", ".join(f"{rng.choice(states)}({variable})" for variable in read)
            rules.append(f"{state}({symbol}({', '.join(variables)})) -> {written}({calls})")
    return "\n".join(rules)


def from_python(texts: list[str]) -> tuple[float, int]:
    """Give the seconds, and the number that are shape preserving."""
    start = time.process_time()
    keeping = sum(bool(ts.parse(text).check()) for text in texts)
    return time.process_time() - start, keeping


def from_rust(texts: list[str], program: str) -> tuple[float, int]:
    """Give the same for `examples/checks.rs`."""
    start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    keeping = int(subprocess.check_output([program], input="\n\n".join(texts).encode()))
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start, keeping


def main(program: str) -> None:
    """Print the table of docs/performance.md."""
    rng = random.Random(1)
    texts = [transducer(rng) for _ in range(COUNT)]
    runs = [(from_rust(texts, program), from_python(texts)) for _ in range(RUNS)]
    (keeping,) = {count for run in runs for _, count in run}
    rust, python = (statistics.median(run[side][0] for run in runs) for side in (0, 1))
    print("| Transducers | Rust | Python | Ratio |\n| --- | --- | --- | --- |")
    label = f"{COUNT:,}, of which {keeping:,} keep shapes"
    print(f"| {label} | {rust:.2f} s | {python:.2f} s | {python / rust:.2f}× |")


if __name__ == "__main__":
    main(sys.argv[1])
