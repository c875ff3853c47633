"""The argument for all n and κ.

To be trusted: facts, kernel, rules and graph. They check what the other modules propose.
"""
