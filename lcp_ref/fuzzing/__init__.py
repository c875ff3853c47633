"""`fuzz`: find, confirm and shrink inputs that another solver gets wrong."""
