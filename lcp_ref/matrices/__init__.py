"""Families of problems, and the search for bounds on the handicap."""
