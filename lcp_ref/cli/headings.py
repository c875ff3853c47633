"""Under which heading `--help` lists each option."""

from lcp_ref.options.drawing import Pictures
from lcp_ref.options.source import Source

_OTHERS = "Options"
# By keyword. One whose meaning depends on the command is also listed as "command:keyword".
HEADINGS = {
    "What to check": "claim claims as_printed strict sharp errata tightest verify:file "
    "validate:iterates answer",
    "The solver": "solver command fuzz:iterates fuzz:algorithm bounds",
    "The problem": " ".join(["problem problems q kappa x0", *Source.__annotations__]),
    "The method": "algorithm phi phi_bar direction shape best paper method tau_factor theta_factor "
    "tau theta step rho reading",
    "The run": "eps iterations from_mu box digits arithmetic",
    "What to try": "examples max_n max_kappa hard seed matrices solvable well_scaled replay",
    "What counts as right": "tol max_distance input_digits precision fuzz:eps timeout",
    "Time and processes": "max_time jobs scheduler",
    _OTHERS: "",
    "Output": " ".join(
        ["file directory trace resume certificate iterates out coq", *Pictures.__annotations__]
    )
    + " latex csv everything as_json help",
}
_HOMES = {keyword: title for title, keywords in HEADINGS.items() for keyword in keywords.split()}


def heading(command: str, keyword: str) -> str:
    return _HOMES.get(f"{command}:{keyword}") or _HOMES.get(keyword, _OTHERS)
