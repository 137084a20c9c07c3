"""Exact answers about tree transducers and tree automata.

>>> import treeshape as ts
>>> mirror = ts.parse('''
...     q(f(x1, x2)) -> f(q(x2), q(x1))
...     q(e) -> e
... ''')
>>> answer = mirror.check(timeout=5)
>>> answer.verdict, answer.witness.path
('no', (1,))

Whatever can take long has the arguments `timeout`, in seconds, and `memory`, in bytes or as in
`"300M"`. It lets other threads run, and stops on Ctrl-C. At a limit, a question answers unknown,
and anything else raises `UnknownError`.
"""

import os

from . import _native
from .answers import Answer
from .automata import Automaton, Transition
from .builder import Builder
from .documents import (
    Document,
    DocumentWitness,
    Fault,
    NestingWitness,
    Place,
    XmlAnswer,
    XmlWitness,
)
from .errors import (
    BuildError,
    Error,
    FormatWarning,
    InternalError,
    ParseError,
    Problem,
    StylesheetError,
    UnknownError,
)
from .files import load, parse
from .reports import Explanation, FiniteState, Origins, Provisional, StateSet, Summary
from .rules import Head, Rhs, Rule
from .transducers import Stage, Transducer
from .trees import Symbol, Tree, other, read_treebank
from .witnesses import (
    Difference,
    Growth,
    NormalizeError,
    Obstacle,
    Pump,
    Sample,
    ShapeWitness,
    TreeWitness,
    TwoOutputs,
    TypeWitness,
)
from .xml import Dtd, Stylesheet

__version__ = _native.VERSION
__all__ = [
    "Answer",
    "Automaton",
    "BuildError",
    "Builder",
    "Difference",
    "Document",
    "DocumentWitness",
    "Dtd",
    "Error",
    "Explanation",
    "Fault",
    "FiniteState",
    "FormatWarning",
    "Growth",
    "Head",
    "InternalError",
    "NestingWitness",
    "NormalizeError",
    "Obstacle",
    "Origins",
    "ParseError",
    "Place",
    "Problem",
    "Provisional",
    "Pump",
    "Rhs",
    "Rule",
    "Sample",
    "ShapeWitness",
    "Stage",
    "StateSet",
    "Stylesheet",
    "StylesheetError",
    "Summary",
    "Symbol",
    "Transducer",
    "Transition",
    "Tree",
    "TreeWitness",
    "TwoOutputs",
    "TypeWitness",
    "UnknownError",
    "XmlAnswer",
    "XmlWitness",
    "load",
    "other",
    "parse",
    "read_treebank",
]

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_native.note_fork)
