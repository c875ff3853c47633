"""float64 and mpmath behind one small protocol."""
