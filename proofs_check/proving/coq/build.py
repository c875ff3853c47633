"""`prove --coq DIR`: write the project, and have Coq check it."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from filelock import FileLock, Timeout
from flint import fmpq

from proofs_check.kernel.certificate import Goal
from proofs_check.methods.direction import Direction
from proofs_check.methods.general.constants import TheoremConstants
from proofs_check.proving.coq.project import Project, general_project, paper_project, with_lines
from proofs_check.proving.coq.syntax import library
from proofs_check.proving.shared import Argument
from proofs_check.terms.errors import InputError

_HEADING = "# A Coq project written by lcp-ref prove --coq."
_LISTING, _LOCK = "_CoqProject", ".lock"
_TOOLS = "make", "coqc", "coqdep"
_ACCEPTED = "Coq accepts every theorem in Check.v"  # the Makefile's last word
_NOT_THE_USERS = (
    "That is the general theorem, whose θ, interval for v and bound on N may differ from yours. "
    "Coq has not checked the theorem of your method."
)


@dataclass(frozen=True)
class CoqVerdict:
    status: Literal["accepted", "rejected", "not-installed"]
    sentence: str


def in_coq(
    directory: str | os.PathLike[str],
    script: Argument | None,
    instance: tuple[Direction, TheoremConstants[fmpq]] | None = None,
    *,
    lines: Mapping[str, Sequence[Goal]] | None = None,
    force: bool = False,
    covers: bool = False,
) -> CoqVerdict:
    """For an argument whose theorem the kernel has proved, and the goals of a user's lines.

    The general theorem's argument needs an `instance`. If that only `covers` a user's method,
    the theorem in their report is another one.
    """
    if script and instance:
        project = general_project(script, *instance)
    else:
        project = paper_project(script) if script else Project({}, (), 0)
    project = with_lines(project, lines or {})
    with written(project, directory, force) as folder:
        verdict = build(project, folder)
    if covers and project.proved and verdict.status == "accepted":
        return replace(verdict, sentence=f"{verdict.sentence} {_NOT_THE_USERS}")
    return verdict


def _digest(content: bytes) -> str:
    return sha256(content).hexdigest()[:16]


def _listing(digests: Mapping[str, str]) -> str:
    """Its comments tell a later run which files are still as they were written."""
    comments = [f"# {name} {digest}" for name, digest in digests.items()]
    sources = [name for name in digests if name.endswith(".v")]
    return "\n".join([_HEADING, *comments, "-R . LCP", *sources, ""])


def _contents(project: Project) -> dict[str, bytes]:
    texts = {"Makefile": library("Makefile"), **project.files}
    files = {name: text.encode() for name, text in texts.items()}
    listing = _listing({name: _digest(content) for name, content in files.items()})
    return {_LISTING: listing.encode(), **files}


def _earlier(folder: Path) -> dict[str, str]:
    """The digest of each file that an earlier run wrote here."""
    path = folder / _LISTING
    text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    digests = dict(re.findall(r"^# (\w+\.v|Makefile) (\w+)$", text, re.MULTILINE))
    return digests and digests | {_LISTING: _digest(_listing(digests).encode())}


def _require_ours(folder: Path, names: Sequence[str], earlier: Mapping[str, str]) -> None:
    advice = "Name a new or empty folder, or give --force to replace the project's files."
    if not earlier and any(path.name != _LOCK for path in folder.iterdir()):
        raise InputError(f"--coq: {folder} has files that may be yours. {advice}")
    for path in (folder / name for name in names):
        if path.exists() and _digest(path.read_bytes()) != earlier.get(path.name):
            raise InputError(f"--coq: {path} is not as lcp-ref wrote it. {advice}")


@contextmanager
def written(
    project: Project, directory: str | os.PathLike[str], force: bool = False
) -> Iterator[Path]:
    """Into a new or empty folder, or over an unedited project. No other file is touched.

    The folder stays locked, so that it holds the project that the verdict is about.
    """
    if not isinstance(directory, str | os.PathLike) or not os.fspath(directory):
        raise InputError("--coq needs the name of a folder.")
    folder, files = Path(directory), _contents(project)
    with ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            earlier = _earlier(folder)
            if not force:
                _require_ours(folder, [*earlier, *files], earlier)
            held.enter_context(FileLock(folder / _LOCK, timeout=0))
            for name in {*earlier, *files, "Check.out", ".depend"}:
                (folder / name).unlink(missing_ok=True)
                if name.endswith(".v"):
                    (folder / f"{name}o").unlink(missing_ok=True)
            for name, content in files.items():
                (folder / name).write_bytes(content)
        except InputError:
            raise
        except Timeout:
            raise InputError(f"--coq: another process is building in {folder}.") from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"--coq: cannot write a project in {folder}: {cause}.") from None
        yield folder


def build(project: Project, folder: Path) -> CoqVerdict:
    """In a folder of its own, since make would run a GNUmakefile and Coq load a stray Reals.vo."""
    if missing := [tool for tool in _TOOLS if shutil.which(tool) is None]:
        return CoqVerdict(
            "not-installed",
            f"A Coq project is in {folder}, but has not been checked: {missing[0]} is not "
            "installed. Install Coq 8.16 and make (on Debian, `apt-get install coq make`), and "
            "run `make` there.",
        )
    with TemporaryDirectory() as private:
        for name, content in _contents(project).items():
            Path(private, name).write_bytes(content)
        fault = make(Path(private))
        for compiled in Path(private).glob("*.vo"):  # so that `make coqchk` need not wait for them
            shutil.copy2(compiled, folder)
    if fault:
        return CoqVerdict("rejected", f"Coq rejects the project in {folder}: {fault}")
    accepted = []
    if project.proved:
        claims = f"{len(project.proved)} claims"
        if project.refuted:
            claims += f" and the negations of {project.refuted} printed statements"
        accepted.append(f"the theorem as {folder / 'Statement.v'} states it, with {claims}")
    if "Lines.v" in project.files:
        lines = f"{project.lines} of your lines"
        accepted.append(f"the algebra of {lines}, as {folder / 'Lines.v'} states it")
    return CoqVerdict(
        "accepted",
        f"Coq accepts {', and '.join(accepted)}. It assumes only the axioms of its real numbers.",
    )


def make(folder: Path) -> str | None:
    """Why Coq rejects the project there, if it does."""
    # An outer make could pass on -n or -i, under which nothing fails.
    environment = {key: value for key, value in os.environ.items() if "MAKEF" not in key}
    with subprocess.Popen(
        ["make", "--silent"],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            output, errors = process.communicate()
        finally:
            process.terminate()  # if we are interrupted. Unlike a kill, make passes it on to Coq.
    return _cause(errors) if process.returncode or _ACCEPTED not in output else None


def _cause(errors: str) -> str:
    """The first error with its place, and without the warnings before it."""
    found = re.search(r"(^File .*\n)?^Error:(?s:.*)", errors, re.MULTILINE)
    words = " ".join((found[0] if found else errors).split()) or "make gave no reason."
    return words if len(words) <= 240 else f"{words[:240]}… Run `make` there to see the rest."
