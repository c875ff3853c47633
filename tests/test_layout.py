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
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


# A part imports only from itself and from those before it.
ORDER = {
    "proofs_check": "terms methods+check reference verifying refuting kernel proving api __main__",
    "lcp_ref": "options words problems files handicaps solving runs validation "
    "strategies fuzzing report api cli __main__",
}
TIERS = [(package, tier) for package, tiers in ORDER.items() for tier in tiers.split()]
RANKS = {
    f"{package}.{part}": rank
    for rank, (package, tier) in enumerate(TIERS)
    for part in tier.split("+")
}
SOURCES = [path for package in ORDER for path in sorted((ROOT / package).rglob("*.py"))]


def rank(module):
    """A package's public names stand just below its program."""
    if module in ORDER:
        return RANKS[f"{module}.__main__"] - 1
    return RANKS[".".join(module.split(".")[:2])]


def test_imports_run_one_way():
    upward = [
        (str(path), name)
        for path in SOURCES
        if path.parent.name not in ORDER or path.stem != "__init__"
        for name in imports(path)
        if name.partition(".")[0] in ORDER
        and rank(name) > rank(".".join(path.relative_to(ROOT).with_suffix("").parts))
    ]
    assert upward == []


@pytest.mark.parametrize("package", [lcp_ref, proofs_check])
def test_the_public_names_are_those_in_the_manual(package):
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert set(re.findall(rf"`{package.__name__}\.(\w+)`", manual)) == set(package.__all__)
    assert all(getattr(package, name) is not None for name in package.__all__)


def test_the_kernel_imports_only_terms_and_the_plain_symbols():
    names = [name for path in (ROOT / "proofs_check/kernel").glob("*.py") for name in imports(path)]
    allowed = tuple(f"proofs_check.{part}." for part in ("kernel", "terms", "methods.symbols"))
    assert [n for n in names if n.startswith("proofs_check") and not n.startswith(allowed)] == []


def test_help_imports_no_mathematics():
    code = (
        "import sys; from lcp_ref.cli.main import main; main(['--help']); "
        "assert not {'numpy', 'flint', 'mpmath', 'sympy'} & set(sys.modules)"
    )
    assert b"audit" in subprocess.check_output([sys.executable, "-c", code])


@pytest.mark.parametrize("trace", ["v1", "v2-lemmas", "v2-theorem", "v3-longest"])
@pytest.mark.parametrize(
    ("check", "table_ends_at"),
    [
        ("from proofs_check.reference import check", "| Besides"),
        ("from proofs_check import verify as check", "| `--jobs`"),
    ],
)
def test_the_manual_lists_every_file_that_checking_a_trace_runs(check, table_ends_at, trace):
    code = (
        f"import sys; {check}; check(sys.argv[1]); "
        "[print(m.__file__) for n, m in sys.modules.items() if n.startswith('proofs_check.')]"
    )
    path = ROOT / "tests" / "data" / f"trace-{trace}.jsonl"
    files = subprocess.check_output([sys.executable, "-c", code, path], text=True).splitlines()
    manual = (ROOT / "docs" / "certified.md").read_text(encoding="utf-8")
    table = manual[manual.index("## What is trusted") : manual.index(table_ends_at)]
    names = [Path(file).as_posix().rpartition("proofs_check/")[2] for file in files]
    listed = tuple(re.findall(r"`([\w/]+(?:\.py|/))`", table))
    assert [name for name in names if not name.startswith(listed) and "__init__" not in name] == []
