"""`prove --coq DIR`: write the project, and have Coq check it."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from flint import fmpq

from proofs_check.core.errors import InputError
from proofs_check.methods.direction import Direction
from proofs_check.methods.general.constants import TheoremConstants
from proofs_check.proof.coq.general import general_project
from proofs_check.proof.coq.paper import paper_project
from proofs_check.proof.coq.project import FILES, HEADING, Project
from proofs_check.proof.general.full_step import GeneralScript
from proofs_check.proof.script import Script

_TOOLS = "make", "coqc", "coqdep"
_ACCEPTED = "Coq accepts every theorem in Check.v"  # the Makefile's last word


@dataclass(frozen=True)
class CoqVerdict:
    status: Literal["accepted", "rejected", "not-installed"]
    sentence: str


def in_coq(
    directory: str | os.PathLike[str],
    script: Script,
    instance: tuple[Direction, TheoremConstants[fmpq]] | None = None,
) -> CoqVerdict:
    """For an argument whose theorem the kernel has proved. The general one needs an `instance`."""
    if isinstance(script, GeneralScript) and instance is not None:
        project = general_project(script, *instance)
    else:
        project = paper_project(script)
    write(project, directory)
    return build(project, Path(directory))


def write(project: Project, directory: str | os.PathLike[str]) -> None:
    """Into a new or empty folder, or over an earlier project. No other file is touched."""
    if not isinstance(directory, str | os.PathLike) or not os.fspath(directory):
        raise InputError("--coq needs the name of a folder.")
    folder, listing = Path(directory), Path(directory, "_CoqProject")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        ours = listing.is_file() and listing.read_bytes().startswith(HEADING.encode())
        if not ours and any(folder.iterdir()):
            raise InputError(
                f"--coq: {folder} has files in it, and is not a project that lcp-ref wrote. "
                "Name a new or empty folder."
            )
        for name in FILES:
            for suffix in (".v", ".vo", ".out"):
                (folder / f"{name}{suffix}").unlink(missing_ok=True)
        for name, text in project.files.items():
            (folder / name).write_text(text, encoding="utf-8", newline="\n")
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"--coq: cannot write a project in {folder}: {cause}.") from None


def build(project: Project, folder: Path) -> CoqVerdict:
    if missing := [tool for tool in _TOOLS if shutil.which(tool) is None]:
        return CoqVerdict(
            "not-installed",
            f"A Coq project is in {folder}, but has not been checked: {missing[0]} is not "
            "installed. Install Coq 8.16 and make (on Debian, `apt-get install coq make`), and "
            "run `make` there.",
        )
    # An outer make could pass on -n or -i, under which nothing fails.
    environment = {key: value for key, value in os.environ.items() if "MAKEF" not in key}
    made = subprocess.run(
        ["make", "--silent"],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if made.returncode or _ACCEPTED not in made.stdout:
        return CoqVerdict("rejected", f"Coq rejects the project in {folder}: {_cause(made.stderr)}")
    errata = f", and the negations of {project.refuted} printed statements" * bool(project.refuted)
    return CoqVerdict(
        "accepted",
        f"Coq accepts the theorem as {folder / 'Statement.v'} states it, {len(project.proved)} "
        f"claims{errata}. It assumes only the axioms of its real numbers.",
    )


def _cause(errors: str) -> str:
    """The first error with its place, and without the warnings before it."""
    found = re.search(r"(^File .*\n)?^Error:(?s:.*)", errors, re.MULTILINE)
    words = " ".join((found[0] if found else errors).split()) or "make gave no reason."
    return words if len(words) <= 240 else f"{words[:240]}… Run `make` there to see the rest."
