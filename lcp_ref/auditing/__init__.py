"""Run Algorithm 3.1 and hand every step to the checker."""
