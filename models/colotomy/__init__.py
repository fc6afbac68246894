"""Training the network that hears gong, kenong, kempul, kethuk and balungan: `python -m models.colotomy`."""
