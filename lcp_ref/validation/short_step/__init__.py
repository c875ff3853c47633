"""Methods whose steps are fixed by θ: Algorithm 3.1, and any other that is given as data."""
