"""The notebook runs, and holds what it then shows."""

import os

import nbclient
import nbformat
import pytest
from support import PACKAGE

NOTEBOOK = PACKAGE / "examples/paper.ipynb"


@pytest.mark.filterwarnings("default")
def test_the_notebook(tmp_path, monkeypatch):
    for variable in "IPYTHONDIR", "JUPYTER_DATA_DIR":
        monkeypatch.setenv(variable, str(tmp_path))
    stored = nbformat.read(NOTEBOOK, 4)
    fresh = nbclient.execute(nbformat.read(NOTEBOOK, 4), cwd=str(tmp_path), record_timing=False)
    if os.environ.get("UPDATE_NOTEBOOK"):
        stored.cells = fresh.cells
        nbformat.write(stored, NOTEBOOK)
    assert fresh.cells == stored.cells, "run `cargo xtask snapshots` if the change is meant"
    outputs = [output for cell in fresh.cells for output in cell.get("outputs", [])]
    assert {"image/svg+xml", "text/html"} <= {kind for it in outputs for kind in it.get("data", {})}
