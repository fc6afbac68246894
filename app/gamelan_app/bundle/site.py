"""Assembles the static site.

Every file but the page, the manifest, the icons, the licences and the service worker has its content's hash in
its path, so a browser can never mix two deployments, and an update fetches only what changed.
"""

import base64
import json
import shutil
from pathlib import Path

from gamelan_app.bundle.downloads import BuildError, finished_folder, sha256
from gamelan_app.bundle.icon import icon_png
from gamelan_app.bundle.licences import licence_text
from gamelan_app.bundle.packs import APP, Files, build_packs, compress, digest, read_tree, write_tree
from gamelan_app.bundle.pins import PYODIDE_LOCK
from gamelan_app.bundle.runtime import BROWSER_SCRIPTS, SITE_PACKAGES, unpacked_runtime

# A wheel has the shell inside the package; a checkout has it at the root.
SHELL = APP / "site" if (APP / "site").is_dir() else APP.parent.parent / "site"

_SERVICE_WORKER = "service-worker.js"


def build_site(out: Path, *, pyodide: Path | None = None, shell: Path = SHELL) -> None:
    """Write the site to `out`, replacing an earlier build. `pyodide` is an unpacked official distribution."""
    out = out.resolve()
    stale = _earlier_build(out)
    files = _site_files(unpacked_runtime(pyodide), read_tree(shell))
    for path in stale:
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    if out.exists():
        write_tree(out, files)
    else:
        with finished_folder(out) as scratch:
            write_tree(scratch, files)


def _earlier_build(out: Path) -> list[Path]:
    """What to clear away. Anything else in the folder, such as `.git` or `CNAME`, is the user's and stays."""
    if out.is_file():
        raise BuildError(f"{out} is a file. Choose a folder.")
    if (out / "index.html").exists() and not (out / "LICENSES.txt").exists():
        raise BuildError(f"{out} holds another site. Choose a new or empty folder.")
    return [*out.glob("runtime/*-" + "[0-9a-f]" * 12 + ".*"), *out.glob("shell-" + "[0-9a-f]" * 12)]


def _site_files(runtime: Path, source: Files) -> Files:
    files, assets = _runtime_files(runtime)
    shell = {name.removeprefix("shell/"): text for name, text in source.items() if name.startswith("shell/")}
    shell["assets.js"] = f"export default {json.dumps(assets)};\n".encode()
    folder = f"shell-{digest(shell)[:12]}"
    files |= {f"{folder}/{name}": content for name, content in shell.items()}
    files |= {name: content for name, content in source.items() if "/" not in name}
    files |= {f"icon-{side}.png": icon_png(side) for side in (192, 512)}
    files["LICENSES.txt"] = licence_text(runtime).encode()

    # Without these hints each level of imports would cost a round trip.
    modules = [name for name in shell if name.endswith(".js") and "worker" not in name and name != "early.js"]
    hints = "\n".join(f'<link rel="modulepreload" href="shell/{name}">' for name in modules)
    page = files["index.html"].decode().replace("<!-- module hints -->", hints)
    files["index.html"] = page.replace('"shell/', f'"{folder}/').encode()

    worker = files.pop(_SERVICE_WORKER)
    release = {"id": digest(files)[:12], "files": {name: _integrity(text) for name, text in files.items()}}
    return files | {_SERVICE_WORKER: f"const RELEASE = {json.dumps(release)};\n".encode() + worker}


def _runtime_files(runtime: Path) -> tuple[Files, dict[str, object]]:
    pyodide = runtime / "pyodide"
    contents = {f"{name}.pack": content for name, content in build_packs(runtime).items()}
    # Compressed here because not every host compresses; named .js because not every host knows .mjs.
    contents["wasm.pack"] = compress((pyodide / "pyodide.asm.wasm").read_bytes())
    contents["loader.js"] = (pyodide / "pyodide.mjs").read_bytes()
    contents["emscripten.js"] = (pyodide / "pyodide.asm.mjs").read_bytes()
    contents["bokeh.js"] = b"\n;".join(
        (runtime / SITE_PACKAGES / name).read_bytes() for name in BROWSER_SCRIPTS
    )
    files: Files = {}
    assets: dict[str, object] = {"lock": PYODIDE_LOCK}
    for name, content in contents.items():
        stem, suffix = name.split(".")
        path = f"runtime/{stem}-{sha256(content)[:12]}.{suffix}"
        files[path] = content
        assets[stem] = {"path": f"../{path}", "size": len(content)}
    return files, assets


def _integrity(content: bytes) -> str:
    return "sha256-" + base64.b64encode(bytes.fromhex(sha256(content))).decode()
