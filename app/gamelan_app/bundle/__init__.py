"""Packs the static site and serves it. Standard library only, so a fresh clone can run it."""

from gamelan_app.bundle.downloads import BuildError
from gamelan_app.bundle.server import serve
from gamelan_app.bundle.site import build_site

__all__ = ["BuildError", "build_site", "serve"]
