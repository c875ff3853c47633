"""The general theorem's constants and claims, for any direction."""
