import json
import os
import signal
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Seeded and quick by default. HYPOTHESIS_PROFILE=thorough searches afresh, and far longer.
_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=40, derandomize=True, **_common)
settings.register_profile("thorough", max_examples=1500, derandomize=False, **_common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

SHARED_PROBLEMS = Path(__file__).parents[2] / "shared" / "problems"


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time, and parallel workers must agree on the tests' names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def shared_problems():
    """The public problems, which are kept beside the checkout and not in it."""
    if not SHARED_PROBLEMS.is_dir():
        pytest.skip("the public problems (../shared/problems) are absent")
    return SHARED_PROBLEMS


@pytest.fixture
def ctrl_c():
    """Presses Ctrl-C when called, also in a background job, which starts out ignoring it."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, previous)


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run `lcp-ref ...` in this process."""
    from lcp_ref.cli.main import main

    def run(*arguments, bug=False):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        outcome = Outcome(code, *capsys.readouterr())
        assert bug or "An unexpected" not in outcome.err, outcome.err
        return outcome

    return run
