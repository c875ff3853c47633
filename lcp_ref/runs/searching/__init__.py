"""The search for small counterexamples to a claim."""
