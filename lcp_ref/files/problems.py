"""Read a problem or a vector, whatever its format."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from lcp_ref.files.siconos import parse_siconos
from lcp_ref.problem import Problem, exact_vector, from_mapping
from proofs_check.errors import InputError
from proofs_check.problem import Vector


def read_problem(path: Path) -> Problem:
    data = _read(path)
    if isinstance(data, str):
        data = parse_siconos(data, str(path))
    return from_mapping(data if isinstance(data, Mapping) else {"M": data}, str(path))


def read_vector(path: Path, n: int, name: str) -> Vector:
    data = _read(path)
    if isinstance(data, str):
        data = data.replace(",", " ").split()
    if isinstance(data, Mapping):
        if name not in data:
            raise InputError(f'{path} has no "{name}".')
        data = data[name]
    return exact_vector(data, n, f"{name} in {path}")


def _read(path: Path) -> Any:
    try:
        if path.suffix.lower() == ".npz":
            with np.load(path, allow_pickle=False) as arrays:
                return {key: arrays[key][()] for key in arrays}
        content = path.read_text(encoding="utf-8-sig")
        if path.suffix.lower() == ".json":
            return json.loads(content, parse_float=str, parse_int=str, parse_constant=str)
        return content
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None
    except (ValueError, EOFError, RecursionError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"Cannot read {path}: {error}.") from None
