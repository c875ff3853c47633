"""Terms as straight-line Python, for speed. It computes just what `Values` does.

The source holds numbered variables and operators only, so no text from a file is ever run.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple

from proofs_check.terms.evaluate import OPERATIONS, OnArrays, Values, is_componentwise
from proofs_check.terms.graph import walk
from proofs_check.terms.tree import Term

Compiled = Callable[..., list[Any]]
_OPERATORS = {"add": "{} + {}", "sub": "{} - {}", "mul": "{} * {}", "div": "{} / {}"}


def compiled(constants: Values, inputs: Sequence[Term], results: Sequence[Term]) -> Compiled:
    """A function from the inputs' values to the results'. Any term can be an input.

    What depends on no input is taken from `constants`, now and at the present precision.
    """
    table = constants.table
    has_operators = all(table[op] is OPERATIONS[op] for op in _OPERATORS)
    code, fixed = _code(tuple(inputs), tuple(results), isinstance(table, OnArrays), has_operators)
    scope: dict[str, Any] = {f"do_{op}": function for op, function in table.items()}
    scope |= {name: constants[term] for term, name in fixed.items()}
    exec(code, scope)
    function: Compiled = scope["function"]
    return function


@lru_cache(maxsize=64)
def _code(
    inputs: tuple[Term, ...], results: tuple[Term, ...], on_arrays: bool, has_operators: bool
) -> tuple[CodeType, dict[Term, str]]:
    """With the constants that it needs, and their names."""
    names, fixed = {term: f"given{i}" for i, term in enumerate(inputs)}, dict[Term, str]()
    lines: dict[tuple[str, ...], _Line] = {}  # by expression, so that none is computed twice
    vectors = {name for term, name in names.items() if term.is_vector and not on_arrays}

    def name(term: Term) -> str:
        if term not in names:
            fixed.setdefault(term, f"constant{len(fixed)}")
        return names.get(term) or fixed[term]

    for term in walk(results, lambda term: () if term in names else term.needs):
        if term in names or not any(part in names for part in term.needs):
            continue
        if term.meaning is not None or term.op == "named":
            names[term] = names[term.needs[0]]
            continue
        op, args = ("mul", term.args * 2) if term.op == "square" else (term.op, term.args)
        form = f"do_{op}({', '.join('{}' for _ in args)})"
        if has_operators:
            form = _OPERATORS.get(op, form)
        operands = tuple(map(name, args))
        in_a_loop = is_componentwise(term) and not on_arrays
        line = _Line(f"v{len(lines)}", form, operands, in_a_loop)
        names[term] = lines.setdefault((form, *operands), line).name
        vectors.update(name(t) for t in (term, *args) if t.is_vector and not on_arrays)
    returned = list(map(name, results))
    source = [
        f"def function({', '.join(f'given{i}' for i in range(len(inputs)))}):",
        *_body(list(lines.values()), vectors, returned),
        f"return [{', '.join(returned)}]",
    ]
    return compile("\n    ".join(source), "<terms>", "exec"), fixed


class _Line(NamedTuple):
    name: str
    form: str
    operands: tuple[str, ...]
    in_a_loop: bool  # over the components


def _body(waiting: list[_Line], vectors: set[str], returned: list[str]) -> Iterator[str]:
    """By turns, all that can be computed outside a loop, and all that can be within one."""
    in_a_loop = False
    while waiting:
        ready, later = [], dict[str, _Line]()
        for line in waiting:
            if line.in_a_loop == in_a_loop and later.keys().isdisjoint(line.operands):
                ready.append(line)
            else:
                later[line.name] = line
        waiting = list(later.values())
        if not in_a_loop:
            yield from (f"{line.name} = {line.form.format(*line.operands)}" for line in ready)
        elif ready:
            needed = {*returned, *(operand for line in waiting for operand in line.operands)}
            yield from _loop(ready, vectors, needed)
        in_a_loop = not in_a_loop


def _loop(lines: list[_Line], vectors: set[str], needed: set[str]) -> Iterator[str]:
    """A component of v is v_i. Only the vectors that are `needed` afterwards become lists."""
    made = [line.name for line in lines]
    read = sorted(vectors.intersection(o for line in lines for o in line.operands) - set(made))
    yield from (f"{name} = []" for name in made if name in needed)
    yield f"for {', '.join(f'{name}_i' for name in read)}, in zip({', '.join(read)}):"
    for name, form, operands, _ in lines:
        yield f"    {name}_i = " + form.format(*(f"{o}_i" if o in vectors else o for o in operands))
        if name in needed:
            yield f"    {name}.append({name}_i)"
