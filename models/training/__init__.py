"""Training the stroke network: `python -m models.training --help`."""
