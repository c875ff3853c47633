"""The public functions that both compute and report."""
