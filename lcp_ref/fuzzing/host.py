"""What runs beside a user's solver in its worker. It imports little, so as to start quickly."""

import importlib
import inspect
import json
import math
import numbers
import pickle
import subprocess
import sys
import tempfile
import traceback
import types
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import partial
from operator import attrgetter
from pathlib import Path
from threading import Thread
from typing import Any

from proofs_check.verifying.worker import end_descendants

Message = dict[str, Any]
MAX_LINE = 64 * 2**20
_function: Callable[..., Any]


def load(find: Callable[[], Any], path: list[str], arguments: list[str]) -> Message:
    global _function
    sys.path[:0] = path
    try:
        _function = find()
        _require_signature(_function, arguments)
    except BaseException as error:
        return {"unusable": _described(error)}
    return {}


def call(request: Message) -> Message:
    return call_function(_function, request)


def call_function(
    function: Callable[..., Any],
    request: Message,
    crashes: tuple[type[BaseException], ...] = (BaseException,),
) -> Message:
    """Call it on arrays of its own, and see whether it changed them."""
    given = {name: value for name, value in request.items() if name != "kappa"}
    arguments = {name: array.copy() for name, array in given.items()}
    kappa = [request["kappa"]] if "kappa" in request else []
    try:
        reply = {"returned": _as_json(function(*arguments.values(), *kappa))}
    except NotImplementedError:
        reply = {"gave_up": True}
    except crashes as error:
        reply = {"crashed": f"raised {_described(error)}"}
    return reply | {"changed": [name for name in given if _differ(arguments[name], given[name])]}


def _differ(a: Any, b: Any) -> bool:
    return bool(a.shape != b.shape or (a != b).sum())


def _as_json(value: Any, depth: int = 0) -> Any:
    """Floats stay floats, and other numbers become text. No object of the solver's leaves."""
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


def named(place: str, function: str, is_file: bool) -> Any:
    if not is_file:
        return attrgetter(function)(importlib.import_module(place))
    stem = Path(place).stem
    return attrgetter(function)(
        _load_file(f"_fuzzed_{stem}" if stem in sys.modules else stem, place)
    )


def unpickled(pickled: bytes, module: str, file: str | None) -> Any:
    if file:
        try:
            importlib.import_module(module)
        except ImportError:  # pytest can load a module that is on no path
            _load_file(module, file)
    return pickle.loads(pickled)  # made by the fuzzer itself


def _require_signature(function: Any, arguments: list[str]) -> None:
    with suppress(ValueError):  # compiled functions may have no signature
        try:
            inspect.signature(function).bind(*arguments)
        except TypeError:
            others = "--bounds adds lb, ub; --iterates adds kappa; --qp gives P, q, A, l, u"
            raise TypeError(
                f"it cannot be called with ({', '.join(arguments)}). {others}"
            ) from None


def _listed(array: Any) -> Any:
    """JSON has no ∞, so no bound is null."""
    rows = (array.toarray() if hasattr(array, "toarray") else array).tolist()
    return [None if entry in (math.inf, -math.inf) else entry for entry in rows]


def call_command(command: list[str], request: Message) -> Message:
    with tempfile.TemporaryFile() as problem:  # not a pipe, which the program might never read
        problem.write(json.dumps(request, default=_listed).encode() + b"\n")
        problem.seek(0)
        try:
            process: Any = subprocess.Popen(command, stdin=problem, stdout=subprocess.PIPE)
        except OSError as error:
            return {"unusable": f"{command[0]}: {error.strerror}"}
    last = deque([b""], maxlen=1)
    lines = filter(bytes.strip, iter(partial(process.stdout.readline, MAX_LINE), b""))
    reader = Thread(target=last.extend, args=[lines], daemon=True)
    reader.start()
    code = process.wait()
    end_descendants()
    reader.join(None if sys.platform == "linux" else 1)  # elsewhere an orphan may hold the pipe
    return {"exit": code} if code else {"printed": last[0].strip().decode(errors="replace")}
