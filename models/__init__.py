"""The shipped network and the code that trains it."""
