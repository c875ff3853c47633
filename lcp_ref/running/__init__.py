"""Runs with nothing checked: `run`, and the experiments behind the paper's tables."""
