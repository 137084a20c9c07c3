"""What the tests share."""

import pickle
import random
import warnings
from pathlib import Path

import treeshape as ts

PACKAGE = Path(__file__).parents[1]
ROOT = PACKAGE.parents[1]
FIXTURES = ROOT / "fixtures"
TRANSDUCERS = sorted(path.relative_to(FIXTURES).as_posix() for path in FIXTURES.glob("*/*.tt"))


def fixture(name):
    """Load a fixture. Some have states without rules on purpose."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ts.FormatWarning)
        return ts.load(FIXTURES / name)


def pickled(value):
    return pickle.loads(pickle.dumps(value))


def random_nested(rng: random.Random, names, depth):
    """Make nested tuples whose nodes have up to 3 children."""
    children = [random_nested(rng, names, depth - 1) for _ in range(rng.randint(0, min(depth, 3)))]
    return (rng.choice(names), *children) if children else rng.choice(names)


def perfect(height):
    tree = ts.Tree("e")
    for _ in range(height):
        tree = ts.Tree("f", [tree, tree])
    return tree


def letter_at(depth):
    """Accept the words whose letter at that depth is `a`, by guessing where that is."""
    steps = [(letter, [f"q{n}"], f"q{n + 1}") for n in range(1, depth) for letter in "ab"]
    start = [("e", [], "q0"), ("a", ["q0"], "q0"), ("b", ["q0"], "q0"), ("a", ["q0"], "q1")]
    return ts.Automaton(start + steps, [f"q{depth}"])


def parities(letters):
    """Give a shape-preserving transducer with 2 ** letters state sets."""
    numbers = range(letters)
    leaves = "".join(f", x{n + 1}:leaf" for n in numbers)
    calls = "".join(f", even{n}(x0)" for n in numbers)
    lines = ["lookahead e -> leaf", f"q(g(x0{leaves})) -> g(copy(x0){calls})", "copy(e) -> e"]
    for n in numbers:
        lines += [f"copy(a{n}(x)) -> a{n}(copy(x))", f"even{n}(e) -> e"]
        for state, flipped in ("even", "odd"), ("odd", "even"):
            lines += [
                f"{state}{n}(a{read}(x)) -> {flipped if read == n else state}{n}(x)"
                for read in numbers
            ]
    return ts.parse("\n".join(lines))
