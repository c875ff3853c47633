"""`python -m proofs_check FILE` verifies a file with no line of `lcp_ref` loaded."""

import json
import sys

from proofs_check.core.errors import InputError
from proofs_check.driver.ending import Ending, end, stopped


def _verified(arguments: list[str]) -> Ending:
    from proofs_check.core.result import EXIT_CODES
    from proofs_check.driver.verification import verify

    if len(arguments) != 1:
        raise InputError("Usage: python -m proofs_check FILE")
    result = verify(arguments[0])
    return Ending(EXIT_CODES[result.status], json.dumps(result.to_json()))


if __name__ == "__main__":
    try:
        ending = _verified(sys.argv[1:])
    except BaseException as error:
        ending = stopped(error, as_json=True)
    sys.exit(end(ending))
