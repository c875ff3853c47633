"""A report's contents, and writing them as one HTML page or as a file of figures."""

import base64
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lcp_ref.files.output import check_outputs, replacing, sole_writer
from lcp_ref.options import Pictures, Target
from lcp_ref.report.audit_text import COLUMNS, ClaimsTable
from lcp_ref.report.pages.chart import COLOURS, Chart
from proofs_check.check.result import Status
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted

EACH = "{name}"  # in the name of a file
_RAISED, _LOWERED = str.maketrans("ᶜᵖᵀ", "cpT"), str.maketrans("ₓₛᵥ", "xsv")


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()  # one that starts with a space keeps its layout
    table: ClaimsTable | None = None
    charts: Sequence[Chart] = ()
    minor: bool = False  # its charts are smaller on the page, and left off the PNG sheet


@dataclass(frozen=True)
class Document:
    kind: str
    name: str
    status: Status
    verdict: Sequence[str]
    remarks: Sequence[str] = ()
    facts: Sequence[tuple[str, str]] = ()
    sections: Sequence[Section] = ()

    @property
    def charts(self) -> list[Chart]:
        return [chart for section in self.sections for chart in section.charts]


class Drawing:
    """`--report`, `--figures` and `--figure`. What would fail after a long run is refused now."""

    def __init__(self, options: Pictures, force: bool = False) -> None:
        self.report, self.figures = options.get("report"), options.get("figures")
        self.wanted = self.report is not None or self.figures is not None
        self._force = force
        names = options.get("figure") or []
        self._names = [names] if isinstance(names, str) else names
        if not (isinstance(names, str | list | tuple) and all(isinstance(n, str) for n in names)):
            raise InputError("figure must be the name of a figure, or a list of names.")
        if names and self.figures is None:
            raise InputError(
                "--figure chooses among the figures. Say where they go with --figures."
            )
        _require_writable("--report", self.report, (".html", ".htm"))
        _require_writable("--figures", self.figures, (".pdf", ".png"))

    def check_outputs(self, inputs: list[Any], trace: Target = None) -> None:
        check_outputs(inputs, self._force, trace=trace, report=self.report, figures=self.figures)

    def require_among(self, known: Sequence[str]) -> None:
        for name in self._names:
            if not any(_answers_to(name, own) for own in known):
                names = ", ".join(dict.fromkeys(own.partition(":")[0] for own in known))
                raise InputError(f"There is no figure {quoted(name)}. There are: {names}.")

    def write(self, document: Document) -> None:
        if self.report is not None:
            _save(self.report, _page(document).encode())
        if self.figures is not None:
            self._write_figures(document, Path(self.figures))

    def _write_figures(self, document: Document, path: Path) -> None:
        from lcp_ref.report.pages.figures import as_pdf, as_png

        is_pdf = path.suffix.lower() == ".pdf"
        named = _by_file_name(document.charts, self._names)
        if EACH in path.name:
            paths = {name: path.with_name(path.name.replace(EACH, name)) for name in named}
            for each in paths.values():  # their names are known only now
                check_outputs([], self._force, figures=each)
            for name, chart in named.items():
                _save(paths[name], as_pdf([chart], name) if is_pdf else as_png([chart]))
            return
        charts = [c for part in document.sections if is_pdf or not part.minor for c in part.charts]
        charts = list(named.values()) if self._names else charts
        # Say so, rather than leave an earlier run's figures under this name.
        charts = charts or [Chart("", "", (), if_empty="There was no run to plot.")]
        heading = _printable(f"{document.status.capitalize()}: {document.name}")
        verdict = _printable(" ".join(document.verdict))
        _save(path, as_pdf(charts, heading) if is_pdf else as_png(charts, heading, verdict))


def _require_writable(flag: str, path: Target, endings: tuple[str, ...]) -> None:
    if path is None:
        return
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in endings:
        raise InputError(f"{flag} {path}: the name must end in {' or '.join(endings)}.")
    if os.path.isdir(path):
        raise InputError(f"Cannot write {path}: it is a folder. Give {flag} a file name.")
    if "\0" not in str(path):  # which `check_outputs` refuses
        with sole_writer(path):
            pass


def _answers_to(name: str, own: str) -> bool:
    """lemma-4.6 stands for lemma-4.6:printed and for lemma-4.6:corrected."""
    return name in (own, own.partition(":")[0])


def _by_file_name(charts: Sequence[Chart], asked: Sequence[str]) -> dict[str, Chart]:
    """Those asked for, or all, each once. One that this run does not have says so."""
    once = {(c.name or c.claim, c.part, c.title): c for c in charts}
    chosen = {} if asked else once
    for name in asked:
        found = {key: chart for key, chart in once.items() if _answers_to(name, key[0])}
        chosen |= found or {
            (name, 0, ""): Chart(name, "", (), if_empty="This run has no such figure.")
        }
    files: dict[str, Chart] = {}
    for (name, part, _), chart in chosen.items():
        stem = re.sub(r"[^\w.-]+", "-", name).strip(".-")[:50] or "figure"
        if part:
            stem += f"-{part}"
        while stem.casefold() in map(str.casefold, files):
            stem += "_"
        files[stem] = chart
    return files


def _save(path: str | os.PathLike[str], content: bytes) -> None:
    with replacing(path) as stream:
        stream.write(content)


def _printable(text: str) -> str:
    """A file's name may hold control characters, or bytes that are not UTF-8."""
    return re.sub("[\x00-\x08\x0b-\x1f\ud800-\udfff]", "\ufffd", text)


def _typeset(text: str) -> str:
    """Escape the text, then set the indices that few fonts have glyphs for."""
    from markupsafe import Markup, escape

    html = re.sub("[ᶜᵖᵀ]", lambda m: f"<sup>{m[0].translate(_RAISED)}</sup>", escape(text))
    html = re.sub("[ₓₛᵥ]", lambda m: f"<sub>{m[0].translate(_LOWERED)}</sub>", html)
    html = re.sub(r"(?<= )--[a-z][-a-z0-9]*", r"<code>\g<0></code>", html)  # an option stays whole
    return Markup(re.sub(r"(?<=\b\w) ([=≤−+]) (?=\d)", "\xa0\\1\xa0", html))  # keep "k = 1" whole


def _page(document: Document) -> str:
    from importlib.metadata import version

    import jinja2

    from lcp_ref.report.pages.figures import as_svgs

    charts = document.charts
    images = [base64.b64encode(svg).decode() for svg in as_svgs(charts)]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lcp_ref.report.pages"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["typeset"] = _typeset
    page = environment.get_template("page.html").render(
        document=document,
        images=images,
        anchors={chart.claim: i for i, chart in reversed(list(enumerate(charts, 1)))},
        colours=COLOURS,
        columns=COLUMNS,
        version=version("lcp-ref"),
    )
    return _printable(page)
