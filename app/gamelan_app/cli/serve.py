"""`gamelan serve`: the app, on this computer only."""

from argparse import Namespace

from gamelan_app import bundle
from gamelan_app.cli.console import report


def run(options: Namespace) -> bool:
    try:
        bundle.serve(options.port)
    except bundle.BuildError as error:
        for text in str(error).splitlines():
            report("gamelan", text)
        return False
    return True
