"""The package as it is installed."""

import subprocess
import sys
from pathlib import Path

import treeshape as ts

FOLDER = Path(ts.__file__).parent


def test_it_needs_only_the_standard_library():
    command = [sys.executable, "-S", "-c", "import treeshape; print(treeshape.Tree('e'))"]
    assert subprocess.check_output(command, cwd=FOLDER.parent).strip() == b"e"


def test_it_has_its_types():
    assert {"py.typed", "_native.pyi"} <= {file.name for file in FOLDER.iterdir()}
