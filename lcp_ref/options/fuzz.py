"""The options that `fuzz` and `assert_solves` share with other commands."""

from lcp_ref.options.method import Choice, Factors
from lcp_ref.options.source import Source


class Implemented(Choice, Factors, total=False):
    """The method whose rows a solver returns."""


class Asserting(Source, Implemented, total=False):
    pass
