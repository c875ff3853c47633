"""Runs of a method: planned, audited, traced, or just taken."""
