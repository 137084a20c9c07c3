"""The examples of the manual print what it shows, and everything public is described."""

import doctest
import inspect
import re

import pytest
import treeshape as ts
from support import ROOT


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "crates/python/README.md"])
def test_a_page(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = (ROOT / page).read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(
        re.sub("(?m)^```.*", "", text), {}, page, page, 0
    )
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (failed, attempted) == (0, text.count("\n>>> "))


def test_docstrings():
    assert doctest.testmod(ts) == (0, 4)
    for name in ts.__all__:
        value = getattr(ts, name)
        members = [it for key, it in vars(value).items() if not key.startswith("_")]
        described = [it for it in members if inspect.isroutine(it) or isinstance(it, property)]
        assert all(it.__doc__ for it in [value, *described]), name
