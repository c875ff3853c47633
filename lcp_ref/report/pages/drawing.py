"""`--report` and `--figures` for a run. Without them, nothing slow is imported or collected."""

import os
from typing import TYPE_CHECKING

from proofs_check.chunks import Observer
from proofs_check.judge import Judge, Judgement
from proofs_check.result import Result

if TYPE_CHECKING:
    from lcp_ref.report.pages.series import Series

Target = str | os.PathLike[str] | None


class Drawing:
    def __init__(self, report: Target, figures: Target) -> None:
        self._report, self._figures = report, figures
        self._series: Series | None = None
        self.wanted = report is not None or figures is not None
        if self.wanted:
            from lcp_ref.report.pages.document import require_writable

            require_writable(report, figures)

    def watch(self, judge: Judge) -> Observer:
        from lcp_ref.report.pages.series import Series

        self._series = Series(judge)
        return self._series.add

    def add(self, k: int, judgement: Judgement, float64_error: float | None) -> None:
        if self._series is not None:
            self._series.add(k, judgement, float64_error)

    def write(self, result: Result, name: str) -> None:
        if self.wanted:
            from lcp_ref.report.pages.page import write_report

            write_report(result, self._series, name, report=self._report, figures=self._figures)
