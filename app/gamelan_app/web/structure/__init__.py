"""The Structure view: a recording's form, its gong cycle and its periodicity distribution."""
