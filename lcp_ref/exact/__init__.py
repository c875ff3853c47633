"""Exact answers about a problem and its matrix. Floats only guess, and the checker judges."""
