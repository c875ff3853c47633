import csv
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import lcp_ref
from lcp_ref import InputError
from lcp_ref.runs.algorithm_5_1 import Phi, equation_9
from tests.algorithms import paper_5_1

SINGULAR = {"M": [[-1]], "q": [2]}  # S + XM = 0 at x = s = 1
BOTH = ["mpmath", "float64"]


def table(path):
    with path.open() as stream:
        header, *rows = csv.reader(stream)
    return header, [[Fraction(cell) for cell in row] for row in rows]


def run_5_1(problem, **options):
    return lcp_ref.run(problem, algorithm="5.1", **options)


class TestAlgorithm31:
    @pytest.mark.parametrize(
        "options", [{"iterations": 12}, {"step": "longest"}, {"from_mu": "1e-3", "iterations": 3}]
    )
    def test_it_reaches_the_point_that_audit_certifies(self, options):
        ran, audited = (job("csizmadia:4", **options) for job in (lcp_ref.run, lcp_ref.audit))
        assert (ran.status, audited.status) == ("passed", "certified")
        for field in ("stopped", "iterations", "mu", "x", "s"):
            assert getattr(ran, field) == getattr(audited, field)

    def test_it_converges(self, cli):
        result = cli("run", "csizmadia:3", "--json")
        assert (result.code, result.json["iterations"]) == (0, 169)
        assert (result.json["stopped"], result.json["algorithm"]) == ("converged", "3.1")

    def test_the_table_holds_every_point(self, tmp_path):
        result = lcp_ref.run("csizmadia:4", iterations=3, iterates=tmp_path / "t.csv")
        header, rows = table(tmp_path / "t.csv")
        assert ",".join(header) == "k,mu,x1,x2,x3,x4,s1,s2,s3,s4"
        assert rows[0] == [0] + [1] * 9
        assert rows[1][2:6] == [0.9921875, 0.98828125, 0.982421875, 0.9736328125]
        assert rows[3:] == [[3, result.mu, *result.x, *result.s]]

    def test_a_singular_system_is_an_error_that_spares_an_old_table(self, tmp_path):
        old = tmp_path / "t.csv"
        old.write_text("old")
        with pytest.raises(InputError, match="Iteration 1 has no next point"):
            lcp_ref.run(SINGULAR, kappa=0, iterates=old, force=True)
        assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]

    def test_a_run_that_cannot_finish_is_refused(self, cli):
        result = cli("run", "csizmadia:20")
        assert result.code == 2
        assert "--iterations" in result.err

    def test_too_long_a_step_is_undecided(self, cli):
        result = cli("run", "csizmadia:8", "--kappa", 0, "--theta", "0.9")
        assert result.code == 3
        assert "Left the neighbourhood" in result.out


class TestAlgorithm51:
    @pytest.mark.parametrize("arithmetic", BOTH)
    @pytest.mark.parametrize("phi", ["t^2", "t"])
    def test_the_table_is_the_run_of_the_pseudocode(self, tmp_path, phi, arithmetic):
        path = tmp_path / "t.csv"
        result = run_5_1("csizmadia:10", phi=phi, arithmetic=arithmetic, iterates=path)
        expected = paper_5_1.rows(*paper_5_1.floats("csizmadia:10"), phi=phi)
        _, rows = table(path)
        assert (result.status, result.stopped, result.iterations) == ("passed", "converged", 13)
        assert rows[-1] == [13, result.mu, *result.x, *result.s]
        assert np.array(rows, float)[:, 2:] == pytest.approx(
            np.reshape(expected, (14, 20)), 1e-5, 0
        )

    @pytest.mark.parametrize("family", ["csizmadia:20", "murty:5", "sufficient:6"])
    def test_the_digits_asked_for_are_right(self, family):
        rough, fine = (run_5_1(family, digits=d, eps="1e-20") for d in (30, 120))
        for ours, better in zip(rough.x + rough.s, fine.x + fine.s, strict=True):
            assert abs(ours / better - 1) < Fraction(1, 10**29)

    def test_the_command_passes_its_options_on(self, cli):
        options = {"phi": "t", "rho": "0.9", "reading": "predicted", "arithmetic": "float64"}
        flags = [word for key, value in options.items() for word in (f"--{key}", value)]
        data = cli("run", "csizmadia:6", "--algorithm", "5.1", *flags, "--json").json
        assert data == run_5_1("csizmadia:6", **options).to_json()
        assert data.items() >= options.items()

    def test_it_finds_a_feasible_start_and_says_so(self):
        result = run_5_1("murty:6")
        assert result.status == "passed"
        assert result.x == pytest.approx([0, 0, 0, 0, 0, 1], abs=1e-5)
        assert "interior point" in result.notes[0]

    @pytest.mark.parametrize("arithmetic", BOTH)
    def test_a_closed_gap_at_an_infeasible_point_does_not_pass(self, cli, arithmetic):
        flags = ["--algorithm", "5.1", "--x0", "paper", "--arithmetic", arithmetic]
        result = cli("run", "murty:6", *flags)
        assert result.code == 3
        assert "‖q + Mx − s‖∞ = 0.027" in result.out

    def test_an_infeasible_problem_does_not_pass(self):
        result = run_5_1([[0, 1], [-1, 0]], q=[-1, -1])
        assert (result.status, result.stopped) == ("undecided", "infeasible-point")
        assert result.gap <= 1e-5
        assert result.infeasibility >= 1

    @pytest.mark.parametrize(("x0", "s0"), [([2, 3], [7, 2]), ([2, "0.5"], [1, 1])])
    def test_a_given_start_is_used(self, tmp_path, x0, s0):
        result = run_5_1("murty:2", x0=x0, iterations=1, iterates=tmp_path / "t.csv")
        assert table(tmp_path / "t.csv")[1][0][2:] == [*map(Fraction, x0), *s0]
        assert (result.stopped, result.iterations) == ("iteration-limit", 1)

    @pytest.mark.parametrize("arithmetic", BOTH)
    def test_a_singular_system_is_a_breakdown(self, arithmetic):
        result = run_5_1(SINGULAR, arithmetic=arithmetic)
        assert (result.status, result.stopped, result.x) == ("undecided", "breakdown", (1,))

    @pytest.mark.filterwarnings("error")
    def test_underflow_is_a_breakdown(self):
        result = run_5_1("csizmadia:5", arithmetic="float64", eps="1e-320")
        assert (result.status, result.stopped) == ("undecided", "breakdown")

    def test_it_gives_up_on_a_run_without_end(self, monkeypatch):
        monkeypatch.setattr("lcp_ref.runs.run_5_1.PATIENCE", 20)
        result = run_5_1("csizmadia:3", rho="1e-9", arithmetic="float64")
        assert (result.status, result.stopped) == ("undecided", "no-convergence")

    def test_an_interrupt_leaves_a_whole_table(self, tmp_path, ctrl_c):
        def interrupt(k, _):
            if k == 2:
                ctrl_c()

        result = run_5_1("csizmadia:9", progress=interrupt, iterates=tmp_path / "t.csv")
        assert (result.status, result.stopped) == ("undecided", "interrupted")
        assert [row[0] for row in table(tmp_path / "t.csv")[1]] == [0, 1, 2]

    def test_a_further_phi_runs_in_both_arithmetics(self):
        a = equation_9(lambda t: t**3, lambda t: 3 * t**2)
        cube = Phi("t^3", lb="0.63", a=a, g=lambda xs: -xs / 3)
        before = mpmath.mp.prec
        fine, rough = (run_5_1("csizmadia:6", phi=cube, arithmetic=name) for name in BOTH)
        assert (fine.status, fine.phi, mpmath.mp.prec) == ("passed", "t^3", before)
        assert rough.x == pytest.approx(fine.x, 1e-6, 0)
        assert fine.x != pytest.approx(run_5_1("csizmadia:6").x, 1e-6, 0)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--algorithm 4.1", "must be 3.1 or 5.1"),
        ("--rho 0.9", "--rho does not apply to this method"),
        ("--reading current", "--reading does not apply to this method"),
        ("--arithmetic float64", "is for Algorithm 5.1"),
        ("--arithmetic float32", "must be mpmath or float64"),
        ("--kappa -1", "at least 0"),
        ("--algorithm 5.1 --kappa 0", "--kappa does not apply to Algorithm 5.1"),
        ("--algorithm 5.1 --theta-factor 1", "--theta-factor does not apply to Algorithm 5.1"),
        ("--algorithm 5.1 --step longest", "--step does not apply to Algorithm 5.1"),
        ("--algorithm 5.1 --arithmetic float64 --digits 30", "Leave it out with float64"),
        ("--algorithm 5.1 --arithmetic float64 --eps 1e-400", "beyond the range of float64"),
        ("--algorithm 5.1 --eps 0", "must be positive"),
    ],
)
def test_options_that_do_not_fit_are_refused(cli, flags, message):
    result = cli("run", "csizmadia:3", *flags.split())
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_a_start_on_the_boundary_is_refused():
    with pytest.raises(InputError, match="Entry 2 of x0 is '0'"):
        run_5_1("murty:2", x0=[1, 0])
