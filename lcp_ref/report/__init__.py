"""Results in words and pictures. No mathematics here."""
