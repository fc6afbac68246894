"""Fetches the library modules that the build saw nobody import, if one is needed after all."""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path


class SpareFinder:
    """Last on `sys.meta_path`, so it is asked only about modules that were not shipped."""

    def __init__(self, address: str) -> None:
        self._address = address

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        stem = name.replace(".", "/")
        spares = "\n" + Path(__file__).with_name("spares.txt").read_text().replace("site-packages/", "")
        if f"\n{stem}." not in spares and f"\n{stem}/__init__." not in spares:
            return None
        print(f"Fetching the spare modules for {name}", file=sys.stderr)
        self._unpack()
        sys.meta_path.remove(self)
        sys.path_importer_cache.clear()
        return PathFinder.find_spec(name, path)

    def _unpack(self) -> None:
        import io
        import zipfile
        import zlib

        from js import Uint8Array, XMLHttpRequest

        request = XMLHttpRequest.new()  # synchronous, as an import has to be
        request.open("GET", self._address, False)
        request.responseType = "arraybuffer"
        request.send()
        archive = zlib.decompress(Uint8Array.new(request.response).to_bytes(), wbits=31)
        zipfile.ZipFile(io.BytesIO(archive)).extractall("/lib/python{}.{}".format(*sys.version_info))


def install(address: str) -> None:
    sys.meta_path.append(SpareFinder(address))
