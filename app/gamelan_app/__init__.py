"""Gamelan Workbench: the web app, the command and the site builder."""
