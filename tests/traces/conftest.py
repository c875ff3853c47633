import json

import pytest

import lcp_ref
import proofs_check
from tests.both import by_both


@pytest.fixture(scope="session")
def true_trace(tmp_path_factory):
    """The bytes of a short run that converges: 10 iterations on csizmadia:4."""
    path = tmp_path_factory.mktemp("traces") / "true.jsonl"
    assert lcp_ref.audit("csizmadia:4", eps="3.45", trace=path).iterations == 10
    return path.read_bytes()


@pytest.fixture
def records(true_trace):
    return [json.loads(line) for line in true_trace.splitlines()]


@pytest.fixture(scope="session")
def verify(tmp_path_factory):
    """Verify bytes, or a list of records, with both checkers."""
    path = tmp_path_factory.mktemp("traces") / "altered.jsonl"

    def run(content, **options):
        if not isinstance(content, bytes):
            content = "".join(json.dumps(record) + "\n" for record in content).encode()
        path.write_bytes(content)
        return proofs_check.verify(path, **options) if options else by_both(path)

    return run
