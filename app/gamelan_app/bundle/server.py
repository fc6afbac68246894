"""Serves a built site on the loopback address, as any static host would."""

import tempfile
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from gamelan_app.bundle.downloads import BuildError
from gamelan_app.bundle.site import build_site


class StaticFiles(SimpleHTTPRequestHandler):
    def guess_type(self, path: object) -> str:
        # On Windows the registry can claim that .js is plain text, which browsers will not run.
        return "text/javascript" if str(path).endswith(".js") else super().guess_type(str(path))

    def log_message(self, format: str, *args: object) -> None:
        """A line for each file would bury the address."""


class StaticServer(ThreadingHTTPServer):
    request_queue_size = 64  # the page asks for all its modules at once

    def handle_error(self, request: object, client_address: object) -> None:
        """A browser that hangs up in the middle of a file is no fault."""


def serve(port: int, *, pyodide: Path | None = None) -> None:
    """Build the site and serve it until interrupted."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            server = StaticServer(("127.0.0.1", port), partial(StaticFiles, directory=folder), False)
            server.server_bind()
        except (OSError, OverflowError) as error:
            raise BuildError(f"Cannot serve on port {port} ({error}). Choose another with --port.") from error
        with server, suppress(KeyboardInterrupt):
            build_site(Path(folder), pyodide=pyodide)
            server.server_activate()  # only now, so that whoever can connect finds the app
            print(
                f"Gamelan Workbench is at http://127.0.0.1:{server.server_port}/ (Ctrl+C stops it)",
                flush=True,
            )
            server.serve_forever()
