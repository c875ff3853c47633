import textwrap

import pytest


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Write a solver in an empty working directory, and return its name."""
    monkeypatch.chdir(tmp_path)

    def write(body, top="", arguments="M, q"):
        body = textwrap.indent(textwrap.dedent(body), "    ")
        imports = "import os, signal, subprocess, sys, time\nimport numpy as np"
        (tmp_path / "mine.py").write_text(f"{imports}\n{top}\ndef solve({arguments}):\n{body}\n")
        return "mine.py:solve"

    return write
