"""The pages and figures that a command can draw."""

import os
from collections.abc import Sequence
from typing import Annotated, TypedDict

from lcp_ref.options import Flag

Target = str | os.PathLike[str] | None
Names = str | Sequence[str] | None


class Pictures(TypedDict, total=False):
    report: Annotated[Target, Flag("FILE", "Write one self-contained HTML page.")]
    figures: Annotated[
        Target, Flag("FILE", "Write its figures as .pdf or .png; one to a file if FILE has {name}.")
    ]
    figure: Annotated[
        Names, Flag("NAME", "Only this figure, such as lemma-4.5. Repeatable.", list[str])
    ]
