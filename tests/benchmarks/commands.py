"""Whole commands, each in a process of its own.

python -m tests.benchmarks.commands        memory along a run, --jobs 2, and --help
python -m tests.benchmarks.commands jobs   only audit --jobs 2
python -m tests.benchmarks.commands 8 9    those Csizmadia audits, to the end
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median


def measured(*arguments):
    """What Python prints, and its seconds and peak megabytes."""
    start, command = time.perf_counter(), [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return printed, time.perf_counter() - start, usage.ru_maxrss / 1024


def certified(label, *arguments):
    printed, seconds, megabytes = measured("-m", "lcp_ref", *arguments, "--json")
    result = json.loads(printed)
    assert (result["status"], result["stopped"]) == ("certified", "converged")
    print(f"{label:28}{result['iterations']:>10,} iterations {seconds:8.1f} s {megabytes:6.1f} MB")
    return result, seconds, megabytes


def memory_and_jobs(folder):
    audits, checks = {}, {}
    for n in (5, 7):
        name, trace = f"csizmadia:{n}", folder / f"{n}.jsonl"
        audits[n] = certified(f"audit {name} --trace", "audit", name, "--trace", trace)
        checks[n] = certified("verify", "verify", trace)
    growth = [runs[7][2] / runs[5][2] - 1 for runs in (audits, checks)]
    print(f"memory grows by {growth[0]:.1%} in audit and {growth[1]:.1%} in verify; target 20%")
    return all([max(growth) < 0.2, speed_up(1.6, "verify", trace)])


def speed_up(target, command, about):
    """Of --jobs 2, by the clock. It needs two idle cores."""
    ratios = []
    for _ in range(3):
        one, two = (certified(f"{command} --jobs {j}", command, about, "--jobs", j) for j in (1, 2))
        assert one[0] == two[0]
        ratios.append(one[1] / two[1])
    print(f"{command} --jobs 2 is {median(ratios):.2f} times as fast; target {target}")
    return median(ratios) >= target


def audit_jobs():
    short, long = (
        certified(f"audit {name} --jobs 2", "audit", name, "--jobs", 2)[2]
        for name in ("csizmadia:5", "csizmadia:7")
    )
    print(f"its largest process grows by {long / short - 1:.1%}; target 20%")
    met = [speed_up(1.5, "audit", problem) for problem in ("csizmadia:7", "monotone:100")]
    return all(met) and long < 1.2 * short


def start_up():
    ours, numpy = ("-m", "lcp_ref", "--help"), ("-c", "import numpy")
    ratio = median(measured(*ours)[1] / measured(*numpy)[1] for _ in range(21))
    print(f"--help takes {ratio:.2f} times as long as importing NumPy; target 2")
    return ratio <= 2


if __name__ == "__main__":
    if sys.argv[1:] == ["jobs"]:
        sys.exit(not audit_jobs())
    for n in sys.argv[1:]:
        certified(f"audit csizmadia:{n}", "audit", f"csizmadia:{n}")
    if not sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            sys.exit(not all([start_up(), memory_and_jobs(Path(scratch)), audit_jobs()]))
