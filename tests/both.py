"""`verify`, held against the reference checker."""

import proofs_check
from proofs_check import InputError, reference


def by_both(path):
    """What `verify` gives or raises. On a trace, the reference checker must agree."""
    second = reference.check(str(path))
    try:
        result = proofs_check.verify(path)
    except InputError:
        assert second["status"] == "error", second
        raise
    if hasattr(result, "stopped"):
        assert second["status"] == result.status, second
    if result.status == "certified" and hasattr(result, "claims"):
        assert counts(result) == second["claims"]
    return result


def counts(result):
    """As the reference checker gives them."""
    found = {name: {v: n for v, n in vars(c).items() if n} for name, c in result.claims.items()}
    return {name: count for name, count in found.items() if count}
