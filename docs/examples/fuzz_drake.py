"""lcp-ref fuzz docs/examples/fuzz_drake.py:moby    (needs `pip install drake`)"""

from pydrake.solvers import MathematicalProgram, MobyLcpSolver, UnrevisedLemkeSolver


def solve_with(solver, M, q):
    program = MathematicalProgram()
    x = program.NewContinuousVariables(len(q))
    program.AddLinearComplementarityConstraint(M, q, x)
    result = solver.Solve(program)
    if not result.is_success():
        raise NotImplementedError  # Drake does not claim that there is no solution
    return result.GetSolution(x)


def moby(M, q):
    return solve_with(MobyLcpSolver(), M, q)


def unrevised_lemke(M, q):
    return solve_with(UnrevisedLemkeSolver(), M, q)
