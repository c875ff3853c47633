"""Which method is tried when. The guesses may fail; the exact pivots cannot."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from flint import fmpq

from lcp_ref.problems.floats import NONE, absent
from lcp_ref.problems.standard import Conditions, StandardForm
from lcp_ref.solving.finish import Guess, System, completed, finished, pushed
from lcp_ref.solving.guesses import block_pivots, float_lemke
from lcp_ref.solving.interior import stationary_point
from lcp_ref.solving.pivoting import Basis, criss_cross, irregular, lemke
from lcp_ref.solving.simplex import lp, vertex
from proofs_check.check.certificates.answers import Answer, answer_fault
from proofs_check.check.certificates.clock import tick
from proofs_check.check.certificates.elimination import is_monotone
from proofs_check.check.certificates.problems import Qp
from proofs_check.check.certificates.sparse import Sparse, assembled, block, dot, identity, zeros
from proofs_check.check.certificates.uniqueness import reduced
from proofs_check.check.problem import Vector
from proofs_check.check.stored import MAX_N

SMALL = 8  # the n up to which a few exact pivots cost less than a guess
ENUMERATE_UP_TO = 16
GLANCE = 8  # criss-cross pivots from a failed guess; they often show that M is not sufficient
COVERS = 8  # further covering vectors for Lemke's method, if M is not sufficient


def answers(lcp: System) -> Iterator[Answer]:
    """Ends with a solution or a Farkas vector, if there is one to be found. Before that may come
    a witness that M is not sufficient."""
    for found in filter(None, _attempts(lcp)):
        yield found
        if found.outcome != "not-sufficient":
            return


def _attempts(lcp: System) -> Iterator[Answer | None]:
    if lcp.is_standard and lcp.order:
        yield _by_substitution(lcp, lcp.order)
    if lcp.n > SMALL and (guess := block_pivots(lcp)):
        yield finished(lcp, guess)
    # A monotone problem is better left whole: its numbers are shorter than an elimination leaves.
    if lcp.n <= MAX_N and lcp.free.any() and not is_monotone(lcp.M):
        yield from _by_elimination(lcp)
    yield from _through_the_standard_form(lcp)


def _by_substitution(lcp: System, order: list[int]) -> Answer:
    """For triangular P-matrices such as Csizmadia's and Murty's, on which pivots take longest."""
    M, x = lcp.sparse, zeros(lcp.n)
    ends, diagonal = np.searchsorted(M.rows, np.arange(lcp.n + 1)), M.values[M.rows == M.columns]
    for i in order:
        tick()
        row = slice(ends[i], ends[i + 1])
        x[i] = max(fmpq(0), -(lcp.q[i] + M.values[row] @ x[M.columns[row]]) / diagonal[i])
    return Answer("solved", x)


def _by_elimination(lcp: System) -> Iterator[Answer]:
    """An equation means the same negated or in another row, so it is often written in a way that
    makes M not sufficient. What is left after solving the equations does not depend on that."""
    F = Basis.within(lcp, lcp.free).chosen
    rest = reduced(lcp, F)
    if rest is None:
        return
    for found in answers(System.of(rest)):  # a witness says nothing of M itself
        if found.outcome == "solved":
            yield replace(found, x=completed(lcp, found.x, F))
        elif found.outcome == "infeasible":
            transposed = System.standard(lcp.M.transpose(), zeros(lcp.n))
            yield replace(found, farkas=completed(transposed, found.farkas, F))


def _through_the_standard_form(lcp: System) -> Iterator[Answer | None]:
    if lcp.is_standard and lcp.n:
        yield from _on_a_standard_lcp(lcp, None)
        return
    form, cover = StandardForm(lcp), None
    if not form.n:
        yield Answer("solved", form.corner)
    if form.widths:  # Lemke's method cannot leave a box whose sides its cover hardly moves
        cover = zeros(form.n) + 1
        norm = max(abs(lcp.sparse).row_sums())
        cover[len(form.moves) :] = fmpq(1, 2 ** (norm.ceil().bit_length() + 1))
    for found in _on_a_standard_lcp(System.standard(form.M, form.q), cover):
        yield found and form.answer(found)


def _on_a_standard_lcp(lcp: System, cover: Vector | None) -> Iterator[Answer | None]:
    """From the cheapest to the dearest. The criss-cross method settles every sufficient M."""
    start = origin = Basis(lcp)
    witness, none = None, np.full(lcp.n, None)
    if lcp.n <= SMALL or min(lcp.q) >= 0:
        witness = criss_cross(origin)
        yield witness
    elif lcp.n <= MAX_N and (chosen := float_lemke(lcp, cover)) is not None:
        yield finished(lcp, Guess(zeros(lcp.n), chosen))
        start = Basis.within(lcp, chosen)
        witness = criss_cross(start, GLANCE)
        yield witness
        yield lemke(start, most=24 + lcp.n if witness else None)
    point = feasible(lcp.sparse, -lcp.q, none, lcp.lb, none)
    if point.outcome == "infeasible":
        yield replace(point, farkas=-point.farkas)
    if lcp.n > SMALL:
        yield _as_a_qp(lcp)
        witness = witness or criss_cross(start, GLANCE)
        yield witness
        yield lemke(origin, cover)
    yield witness or criss_cross(start)
    if lcp.n <= ENUMERATE_UP_TO:
        yield enumeration(lcp, lcp.lb, lcp.ub)
    else:
        yield from (lemke(origin, irregular(lcp.n, seed) ** 3) for seed in range(1, COVERS + 1))


def _as_a_qp(lcp: System) -> Answer | None:
    """If M is sufficient, every stationary point of xᵀ(Mx + q) on x, Mx + q ≥ 0 is a solution."""
    M, none = lcp.sparse, np.full(lcp.n, None)
    found = stationary_point(Qp(M + M.transpose(), lcp.q, fmpq(0), M, -lcp.q, none, lcp.lb, none))
    return Answer("solved", found.x) if found and not dot(found.x, lcp.slack(found.x)) else None


def feasible(A: Sparse, low: Vector, high: Vector, lb: Vector, ub: Vector) -> Answer:
    """An x with low ≤ Ax ≤ high and lb ≤ x ≤ ub, or a Farkas vector as for a QP."""
    m, n = A.shape
    plain = lp(zeros(n), A, low, high, lb, ub)
    if m + n > 2 * SMALL:
        if best := vertex(plain):
            return best if best.outcome == "infeasible" else Answer("solved", best.x)
        # Minimise the rows' violations. If some remain, their multipliers are a Farkas vector.
        elastic = assembled([A, identity(m), -identity(m)])
        parts = (zeros(n), zeros(2 * m) + 1), (lb, zeros(2 * m)), (ub, np.full(2 * m, None))
        costs, lower, upper = map(np.concatenate, parts)
        if best := vertex(lp(costs, elastic, low, high, lower, upper)):  # which is feasible
            if any(best.x[n:]):
                return Answer("infeasible", farkas=best.y)
            return Answer("solved", best.x[:n])
    conditions = Conditions(plain)
    form = StandardForm(conditions.bounded)
    end = lemke(Basis(System.standard(form.M, form.q))) if form.n else Answer("solved", zeros(0))
    assert end is not None  # Lemke's method settles a skew-symmetric problem
    found = form.answer(end)
    if found.outcome == "infeasible":
        return replace(found, farkas=conditions.parts(found.farkas)[1])
    return replace(found, x=found.x[:n])


def enumeration(lcp: System, lb: Vector, ub: Vector) -> Answer | None:
    """A solution within these narrower bounds, if there is one, for any M.

    Where s_i has a wrong sign, either x_i is at the bound that this sign calls for, or s_i does not
    have it. A case is the bounds on x, where s may be positive, and where it may be negative.
    """
    cases = [(lb, ub, ~absent(lb) & (lb == lcp.lb), ~absent(ub) & (ub == lcp.ub))]
    while cases:
        tick()
        lb, ub, plus, minus = cases.pop()
        low, high = np.where(minus, NONE, -lcp.q), np.where(plus, NONE, -lcp.q)
        found = feasible(lcp.sparse, low, high, lb, ub)
        if found.outcome == "infeasible":
            continue
        s = lcp.slack(found.x)
        wrong = pushed(lcp, found.x, s)
        if not wrong.any():
            return found
        i = np.where(wrong, abs(s), 0).argmax()
        at = np.arange(lcp.n) == i
        if s[i] > 0:
            cases += [(lb, ub, plus & ~at, minus), (lb, np.where(at, lb, ub), plus, minus & ~at)]
        else:
            cases += [(lb, ub, plus, minus & ~at), (np.where(at, ub, lb), ub, plus & ~at, minus)]
    return None


def qp_answer(given: Qp) -> Answer:
    """OSQP's form has the bounds on x as rows of A. As bounds again, they halve the work."""
    lengths = np.bincount(given.A.rows, minlength=len(given.l))
    lb, ub = given.lb.copy(), given.ub.copy()
    folded = {j: (i, a) for i, j, a in given.A if lengths[i] == 1 and lb[j] is ub[j] is None}
    for j, (i, a) in folded.items():
        low, high = (None if end is None else end / a for end in (given.l[i], given.u[i]))
        lb[j], ub[j] = (low, high) if a > 0 else (high, low)
    kept = np.setdiff1d(np.arange(len(given.l)), [i for i, _ in folded.values()]).astype(np.intp)
    A = block(given.A, kept, np.arange(given.n))
    qp = replace(given, A=A, l=given.l[kept], u=given.u[kept], lb=lb, ub=ub)

    def of_all_rows(y: Vector, s: Vector) -> Vector:
        whole = zeros(len(given.l))
        whole[kept] = y
        for j, (i, a) in folded.items():
            whole[i] = -s[j] / a
        return whole

    found = _stationary_if_any(qp)
    if found.outcome == "stationary":
        y = of_all_rows(found.y, qp.slack(found.x, found.y))
        return Answer("solved" if given.is_convex else "stationary", found.x, y)
    if found.outcome == "infeasible":
        return replace(found, farkas=of_all_rows(found.farkas, A.transpose() @ found.farkas))
    return found


def _stationary_if_any(qp: Qp) -> Answer:
    """By a float64 solver's guess, or else from the LCP of the optimality conditions."""
    guess = stationary_point if len(qp.P.values) else vertex
    if sum(qp.A.shape) > SMALL and (guessed := guess(qp)):
        return guessed
    point = feasible(qp.A, qp.l, qp.u, qp.lb, qp.ub)
    if point.outcome == "infeasible":
        return point
    conditions = Conditions(qp)
    *_, found = answers(System.of(conditions.bounded))
    if found.outcome == "solved":
        return Answer("stationary", *conditions.parts(found.x))
    # Summing the conditions on the vector found gives, for its part d in x: dᵀ(Px + q) < 0 at
    # every feasible x if it is a Farkas vector, and dᵀPd < 0 if it is a witness.
    d = (found.farkas if found.outcome == "infeasible" else found.witness)[: qp.n]
    for ray in (d, -d):
        unbounded = Answer("unbounded", point.x, ray=ray)
        if not answer_fault(qp, unbounded):
            return unbounded
    return Answer("not-convex", witness=d)
