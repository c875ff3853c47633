"""Hypothesis strategies for LCPs and QPs. docs/fuzz.md describes them.

They construct rather than filter, and every matrix is of its class exactly as float64 holds it.
"""

from lcp_ref.strategies.cases import Case as Case
from lcp_ref.strategies.cases import QpCase as QpCase
from lcp_ref.strategies.classes import CLASSES as CLASSES
from lcp_ref.strategies.classes import QP_CLASSES as QP_CLASSES
from lcp_ref.strategies.classes import matrices as matrices
from lcp_ref.strategies.lcps import badly_scaled_problems as badly_scaled_problems
from lcp_ref.strategies.lcps import degenerate_problems as degenerate_problems
from lcp_ref.strategies.lcps import infeasible_problems as infeasible_problems
from lcp_ref.strategies.lcps import non_unique_problems as non_unique_problems
from lcp_ref.strategies.lcps import problems as problems
from lcp_ref.strategies.lcps import solvable_problems as solvable_problems
from lcp_ref.strategies.lcps import started_problems as started_problems
from lcp_ref.strategies.neighbourhood import Point as Point
from lcp_ref.strategies.neighbourhood import points as points
from lcp_ref.strategies.qps import qp_problems as qp_problems
