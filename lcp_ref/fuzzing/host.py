"""The program in which a user's solver runs. It imports nothing of ours, so as to start quickly.

    fuzzer ── keeper ── host ── a copy of the host, or the user's command

The keeper runs no foreign code. When its standard input closes, as it does however the fuzzer
ends, it kills all that is below it. Requests and replies are lines of JSON on a socket.
"""

import base64
import ctypes
import importlib
import inspect
import json
import numbers
import os
import pickle
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
import types
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import partial, reduce
from pathlib import Path
from typing import Any, cast

Message = dict[str, Any]
MAX_LINE = 64 * 2**20
_PR_SET_CHILD_SUBREAPER = 36


def call_function(
    function: Callable[..., Any],
    request: Message,
    crashes: tuple[type[BaseException], ...] = (BaseException,),
) -> Message:
    """Call it on arrays of its own, and see whether it changed them."""
    import numpy as np

    given = {name: np.array(request[name], dtype=float) for name in ("M", "q")}
    for name, none in (("lb", -np.inf), ("ub", np.inf)):
        if name in request:
            given[name] = np.array([none if bound is None else bound for bound in request[name]])
    arguments = {name: array.copy() for name, array in given.items()}
    kappa = [request["kappa"]] if "kappa" in request else []
    try:
        reply = {"returned": _as_json(function(*arguments.values(), *kappa))}
    except NotImplementedError:
        reply = {"gave_up": True}
    except crashes as error:
        reply = {"crashed": f"raised {_described(error)}"}
    changed = [name for name in given if not np.array_equal(arguments[name], given[name])]
    return reply | {"changed": changed}


def _as_json(value: Any, depth: int = 0) -> Any:
    """Floats stay floats, and other numbers become text. Nothing is unpickled by the fuzzer."""
    if hasattr(value, "tolist") and not isinstance(value, numbers.Number):
        value = value.tolist()
    if value is None or isinstance(value, float | str):
        return value
    if isinstance(value, int) and abs(value) < 2**63:
        return value
    if isinstance(value, numbers.Rational):  # `str` refuses an integer of over 4,300 digits
        above, below = (Decimal(int(part)) for part in (value.numerator, value.denominator))
        return f"{above}/{below}".removesuffix("/1")
    if depth < 4 and isinstance(value, Mapping):
        return {str(key): _as_json(item, depth + 1) for key, item in value.items()}
    if depth < 4 and isinstance(value, Iterable):
        return [_as_json(item, depth + 1) for item in value]
    if isinstance(value, numbers.Number) or hasattr(value, "__float__"):
        return str(value)
    return f"<{type(value).__name__}>"


def _described(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    places = [
        f" ({Path(frame.filename).name}, line {frame.lineno})"
        for frame in frames
        if frame.filename != __file__ and not frame.filename.startswith("<")
    ]
    return f"{type(error).__name__}: {error}".removesuffix(": ")[:300] + "".join(places[-1:])


def _load_file(name: str, path: str) -> types.ModuleType:
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__ = path
    sys.path.insert(0, str(Path(path).parent))  # as `python FILE` would
    exec(compile(Path(path).read_bytes(), path, "exec"), vars(module))
    return module


def _load(setup: Message) -> Callable[..., Any]:
    sys.path[:0] = setup["path"]
    name, file = setup["module"], setup["file"]
    module: Any
    if setup["pickled"] is None:
        own_name = f"_fuzzed_{name}" if name in sys.modules else name
        module = _load_file(own_name, file) if file else importlib.import_module(name)
        function = reduce(getattr, setup["function"].split("."), module)
    else:
        if file:
            try:
                importlib.import_module(name)
            except ImportError:  # pytest can load a module that is on no path
                _load_file(name, file)
        function = pickle.loads(base64.b64decode(setup["pickled"]))  # made by the fuzzer itself
    with suppress(ValueError):  # compiled functions may have no signature
        try:
            inspect.signature(function).bind(*setup["arguments"])
        except TypeError:
            given, others = (
                ", ".join(setup["arguments"]),
                "--bounds adds lb, ub; --iterates adds kappa",
            )
            raise TypeError(f"it cannot be called with ({given}). {others}") from None
    return cast(Callable[..., Any], function)


def _call_command(command: list[str], request: Message) -> Message:
    with tempfile.TemporaryFile() as problem:  # not a pipe, which the program might never read
        problem.write(json.dumps(request).encode() + b"\n")
        problem.seek(0)
        try:
            process = subprocess.Popen(command, stdin=problem, stdout=subprocess.PIPE)
        except OSError as error:
            return {"unusable": f"{command[0]}: {error.strerror}"}
    with process:
        line = _last_line(process)
    _kill_children()
    return {"exit": process.returncode} if process.returncode else {"printed": line}


def _last_line(process: "subprocess.Popen[bytes]") -> str:
    assert process.stdout is not None
    output, tail = process.stdout.fileno(), bytearray()
    while True:
        ended = process.poll() is not None  # a child of its own may hold the pipe open still
        if select.select([output], [], [], 0 if ended else 0.02)[0]:
            chunk = os.read(output, 2**20)
            tail += chunk
            if b"\n" in chunk.rstrip() or len(tail) > MAX_LINE:
                tail = tail[tail.rstrip().rfind(b"\n") + 1 :][-MAX_LINE // 2 :]
            ended = ended or not chunk
        if ended:
            return tail.strip().rpartition(b"\n")[2].decode(errors="replace")


def _adopt_orphans() -> None:
    """On Linux, a descendant that leaves our process group can then still be found."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _children() -> list[int]:
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except (ChildProcessError, AttributeError):
        return []
    found = []
    for status in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            if int((status / "stat").read_bytes().rpartition(b")")[2].split()[1]) == os.getpid():
                found.append(int(status.name))
    return found


def _kill_children() -> None:
    while children := _children():  # theirs become ours
        for child in children:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _can_be_copied() -> bool:
    """A fork would lose threads and share helper processes, and so might hang a correct solver."""
    return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1 and not _children()


def _send(channel: socket.socket, message: Message) -> None:
    channel.sendall(b"\n" + json.dumps(message).encode() + b"\n")  # ends any line cut short


def _exit_code(child: int) -> int:
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def _serve(channel: socket.socket, setup: Message, lines: Iterable[bytes]) -> None:
    if setup["command"]:
        _adopt_orphans()
        call = partial(_call_command, setup["command"])
    else:
        try:
            call = partial(call_function, _load(setup))
        except BaseException as error:
            _send(channel, {"id": 0, "unusable": _described(error)})
            return
    _send(channel, {"id": 0})
    for line in lines:
        request = json.loads(line)
        if request["do"] == "end":
            return
        if request["do"] == "call":
            _send(channel, {"id": request["id"]} | call(request["problem"]))
            continue
        # Stay as we are, loaded and compiled, and replace each copy that crashes or is ended.
        _send(channel, {"id": request["id"]})
        while _can_be_copied() and (copy := os.fork()):
            _send(channel, {"exit": _exit_code(copy), "replaced": _can_be_copied()})


def _keep(channel: socket.socket, host: int) -> None:
    def kill(*_: object) -> None:
        with suppress(OSError):
            os.killpg(host, signal.SIGKILL)

    with suppress(OSError):
        os.setpgid(host, host)  # the host does so too; either may come first
    signal.signal(signal.SIGTERM, kill)
    threading.Thread(target=lambda: kill(os.read(0, 1)), daemon=True).start()
    code = _exit_code(host)
    kill()
    _kill_children()
    channel.settimeout(1)
    _send(channel, {"exit": code, "replaced": False})


def _once() -> None:
    """Answer the one request on standard input, with nothing that Windows lacks."""
    setup = json.load(sys.stdin)
    with open(os.dup(1), "w") as replies:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # for whatever the solver prints
        try:
            reply = call_function(_load(setup), setup["problem"])
        except BaseException as error:
            reply = {"unusable": _described(error)}
        json.dump(reply, replies)
    os._exit(0)


def main() -> None:
    import resource  # here, because Windows has none

    channel = socket.socket(fileno=int(sys.argv.pop()))
    channel.set_inheritable(False)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _adopt_orphans()
    try:
        if host := os.fork():
            _keep(channel, host)
        else:
            os.setpgid(0, 0)
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            lines = channel.makefile("rb")
            _serve(channel, json.loads(lines.readline()), lines)
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)  # without waiting for any thread of the solver's


if __name__ == "__main__":
    _once() if sys.argv[-1] == "once" else main()
