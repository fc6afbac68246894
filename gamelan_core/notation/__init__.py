"""Reading, checking, engraving and writing notation. Imports without NumPy."""
