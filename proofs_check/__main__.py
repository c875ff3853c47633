"""`python -m proofs_check FILE` verifies a file with no line of `lcp_ref` loaded."""

import json
import sys

from proofs_check.core.errors import InputError
from proofs_check.core.result import EXIT_CODES
from proofs_check.driver.verification import verify

if __name__ == "__main__":
    try:
        if len(sys.argv) != 2:
            raise InputError("Usage: python -m proofs_check FILE")
        report = verify(sys.argv[1]).to_json()
    except InputError as error:
        report = {"status": "error", "message": str(error)}
    sys.stdout.write(json.dumps(report) + "\n")
    sys.exit(EXIT_CODES[report["status"]])
