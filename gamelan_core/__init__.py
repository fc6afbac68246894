"""Javanese gamelan notation, sound and analysis, in Python and NumPy."""
