"""The method of Darvay, Illés and Rigó, with the statements of their Section 4."""
