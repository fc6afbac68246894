"""The Notation view: write, hear, practise and share a piece."""
