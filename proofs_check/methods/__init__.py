"""The methods, each with its claims."""
