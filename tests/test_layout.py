"""The architecture's rules."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import lcp_ref
import proofs_check

ROOT = Path(__file__).parents[1]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module or ""


def test_the_checker_never_imports_the_solver():
    files = list((ROOT / "proofs_check").rglob("*.py"))
    assert len(files) > 20
    assert [path for path in files if any(n.startswith("lcp_ref") for n in imports(path))] == []


@pytest.mark.parametrize("package", [lcp_ref, proofs_check])
def test_the_public_names_are_those_in_the_manual(package):
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert set(re.findall(rf"^\| `{package.__name__}\.(\w+)[(`]", manual, re.M)) - {
        "strategies"
    } == set(package.__all__)
    assert all(callable(getattr(package, name)) for name in package.__all__)


def test_help_imports_no_mathematics():
    code = (
        "import sys; from lcp_ref.cli.main import main; main(['--help']); "
        "assert not {'numpy', 'flint', 'mpmath', 'sympy'} & set(sys.modules)"
    )
    assert b"audit" in subprocess.check_output([sys.executable, "-c", code])


def test_the_manual_lists_every_file_that_verifying_a_trace_runs():
    code = (
        "import sys, proofs_check; proofs_check.verify(sys.argv[1]); "
        "[print(m.__file__) for n, m in sys.modules.items() if n.startswith('proofs_check.')]"
    )
    trace = ROOT / "tests" / "data" / "trace-v1.jsonl"
    files = subprocess.check_output([sys.executable, "-c", code, trace], text=True).splitlines()
    manual = (ROOT / "docs" / "certified.md").read_text(encoding="utf-8")
    names = [Path(file).as_posix().rpartition("proofs_check/")[2] for file in files]
    listed = tuple(re.findall(r"`([\w/]+(?:\.py|/))`", manual))
    assert [name for name in names if not name.startswith(listed) and "__init__" not in name] == []
