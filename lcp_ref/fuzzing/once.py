"""One call in a process of its own, for Windows, where `Solver` cannot keep one."""

import json
import subprocess
import sys
from dataclasses import asdict
from tempfile import TemporaryFile

from lcp_ref.fuzzing import host
from lcp_ref.fuzzing.host import Message
from lcp_ref.fuzzing.solver import WARM_UP_SECONDS, ending_of, unusable
from lcp_ref.fuzzing.target import Target


def call_once(target: Target, problem: Message, timeout: float) -> Message:
    """A reply like those of `Solver.call`. Loading and compiling fall within the call's time."""
    seconds = timeout + WARM_UP_SECONDS
    command = target.command or [sys.executable, "-P", host.__file__, "once"]
    setup = asdict(target) | {"arguments": list(problem), "problem": problem}
    sent = json.dumps(problem if target.command else setup).encode() + b"\n"
    # Not pipes, which a child of the solver's could hold open.
    with TemporaryFile() as given, TemporaryFile() as out, TemporaryFile() as err:
        given.write(sent)
        given.seek(0)
        try:
            code = subprocess.call(command, stdin=given, stdout=out, stderr=err, timeout=seconds)
        except subprocess.TimeoutExpired:
            return {"hung": f"did not return within {seconds:g} s"}
        except OSError as error:
            raise unusable(target, f"{command[0]}: {error.strerror}") from None
        out.seek(0)
        err.seek(0)
        line = out.read().strip().rpartition(b"\n")[2].decode(errors="replace")
        if code or not (line or target.command):
            return {"crashed": ending_of(code, err.read().decode(errors="replace"))}
    reply: Message = {"printed": line} if target.command else json.loads(line)
    if "unusable" in reply:
        raise unusable(target, reply["unusable"])
    return reply
