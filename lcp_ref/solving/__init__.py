"""Exact answers. Floats only guess here, and `proofs_check.answers` has the last word."""
