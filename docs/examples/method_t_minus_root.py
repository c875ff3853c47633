"""A corrector-predictor method for φ̄(t) = t − √t, with a τ, a θ and lemmas of its own."""

from proofs_check import Statement, at_most, below, ceil, claim, log, method, norm, sqrt

t_minus_root = method(
    "the method for t − √t",
    phi_bar="t - sqrt(t)",
    xi="1/2",
    tau="1/(2*(3 + 4*kappa))",
    theta="1/(5*(1 + 2*kappa)*sqrt(n))",
)


def standing(at):
    return [at.in_domain, at.p_star_c]


@claim("lemma-1", "The corrector step is feasible, and lands near v = e")
def lemma_1(at):
    return Statement(
        given=[standing(at), below(at.K * at.delta**2, 1)],
        then=[
            below(0, at.x_c),
            below(0, at.s_c),
            at_most(1 - at.K * at.delta**2, at.v_c**2),
            at_most(norm(1 - at.v_c**2), (3 + 4 * at.kappa) * at.delta**2),
            at_most(at.gap_c, at.mu * (at.n + 2 * at.delta**2)),
        ],
    )


@claim("lemma-2", "Quadratic convergence, and the predictor's second-order term")
def lemma_2(at):
    second_order = at.n * (1 + 2 * at.kappa) * (1 + 2 * at.delta_c) ** 2 / 2
    return Statement(
        given=[standing(at), at.p_star_p, at_most(4 * at.K * at.delta**2, 1)],
        then=[
            at_most(at.delta_c, (3 - sqrt(3)) / 2 * (3 + 4 * at.kappa) * at.delta**2),
            at_most(norm(at.d_x_p * at.d_s_p), second_order),
        ],
    )


@claim("lemma-3", "The predictor step is feasible")
def lemma_3(at):
    loss = at.n * (1 + 2 * at.kappa) * at.theta**2 * (1 + 2 * at.delta_c) ** 2
    u = (1 - 2 * at.delta_c) ** 2 - loss / (2 * (1 - at.theta))
    near = [at_most(4 * at.K * at.delta**2, 1), below(2 * at.delta_c, 1), below(0, u)]
    return Statement(
        given=[standing(at), at.p_star_p, near], then=[below(0, at.x_p), at_most(u, at.v_p**2)]
    )


@claim("theorem-4", "The number of iterations")
def theorem_4(at):
    bound = 1 + ceil(log(9 * at.gap_0 / (8 * at.eps)) / at.theta)
    return Statement(given=[at.parameters, below(at.eps, at.gap_0)], then=at_most(at.N, bound))
