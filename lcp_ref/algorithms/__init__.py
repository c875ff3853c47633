"""The paper's algorithms, and what they need to start and finish."""
