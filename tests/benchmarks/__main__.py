"""Every benchmark of docs/performance.md. The exit code is 1 if one misses its target."""

import os
import subprocess
import sys

BENCHMARKS = "iteration", "iteration growth", "commands", "solve", "sparse", "programmes"
environment, missed = os.environ | {"OPENBLAS_NUM_THREADS": "1"}, []
for benchmark in (*BENCHMARKS, "handicap", "reading", "reading limits", "answers", "iterates"):
    print(f"\n{benchmark}", flush=True)
    command = [sys.executable, "-m", *f"tests.benchmarks.{benchmark}".split()]
    if subprocess.run(command, env=environment).returncode:
        missed.append(benchmark)
sys.exit(f"Missed a target, or could not run: {', '.join(missed)}" if missed else 0)
