"""Terms in place of others."""

from collections.abc import Mapping
from dataclasses import replace

from proofs_check.terms.graph import walk
from proofs_check.terms.tree import Term


def substituted(
    whole: Term, changes: Mapping[Term, Term], mark: str | None = "", *, in_meanings: bool = False
) -> Term:
    """A name whose value changes gets the mark, or with None is spelt out.

    A symbol stays as it is, unless what it means is to change too.
    """

    def parts(term: Term) -> tuple[Term, ...]:
        if term in changes:
            return ()
        return term.needs if in_meanings else term.args

    new = dict(changes)
    for term in walk([whole], parts):
        args = tuple(new.get(part, part) for part in parts(term))
        if args == parts(term):
            continue
        if in_meanings and term.meaning is not None:
            new[term] = replace(term, meaning=args[0], of=None)
        elif term.op == "named" and mark is None:
            new[term] = args[0]
        else:
            # A vector in place of a scalar makes a vector of all that is taken in each component.
            has_its_shape = term.op in ("total", "dot", "least", "newton", "first", "second")
            is_vector = term.is_vector if has_its_shape else any(arg.is_vector for arg in args)
            label = term.label and term.label + (mark or "")
            new[term] = replace(term, args=args, label=label, is_vector=is_vector)
    return new.get(whole, whole)
