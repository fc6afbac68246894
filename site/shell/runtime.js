// Starts Python in a worker, from the packs that gamelan_app.bundle writes.
import assets from "./assets.js";

export const address = (name) => new URL(assets[name].path, import.meta.url).href;

export class DownloadError extends Error {}

const EMPTY_ZIP = new Uint8Array([0x50, 0x4b, 5, 6, ...new Array(18).fill(0)]);
const STALL_MILLISECONDS = 60_000;

/** The unzipped bytes of a pack. `onBytes` hears of each piece as it arrives. */
export async function download(name, onBytes = () => {}) {
  const stalled = new AbortController();
  let timer;
  const alive = () => {
    clearTimeout(timer);
    timer = setTimeout(() => stalled.abort(), STALL_MILLISECONDS);
  };
  const counter = new TransformStream({
    transform(piece, out) {
      alive();
      onBytes(piece.length);
      out.enqueue(piece);
    },
  });
  const unzip = new DecompressionStream("gzip");
  try {
    alive();
    const reply = await fetch(address(name), { signal: stalled.signal });
    if (!reply.ok) throw new Error(`status ${reply.status}`);
    return new Uint8Array(await new Response(reply.body.pipeThrough(counter).pipeThrough(unzip)).arrayBuffer());
  } catch (error) {
    await fetch(address(name), { cache: "reload", method: "HEAD" }).catch(() => {}); // forget a bad copy
    throw new DownloadError(`${name}: ${error.message}`);
  } finally {
    clearTimeout(timer);
  }
}

export function unpack(FS, pack) {
  let offset = 4 + new DataView(pack.buffer).getUint32(0, true);
  const folders = new Set();
  for (const [path, size] of JSON.parse(new TextDecoder().decode(pack.subarray(4, offset)))) {
    const folder = `/${path.slice(0, path.lastIndexOf("/"))}`;
    if (!folders.has(folder)) FS.mkdirTree(folder);
    folders.add(folder);
    FS.writeFile(`/${path}`, pack.subarray(offset, (offset += size)), { canOwn: true });
  }
}

/** `wasm` and each of `packs` is a promise from download(). */
export async function startPython(wasm, packs) {
  const script = (name) => import(address(name)).catch((error) => Promise.reject(new DownloadError(error.message)));
  const [{ loadPyodide }, emscripten, binary, ...contents] = await Promise.all([
    script("loader"),
    script("emscripten"),
    wasm,
    ...packs,
  ]);
  // Pyodide has no option for files that are in memory already; it asks fetch() for these two.
  const held = { "pyodide.asm.wasm": binary, "python_stdlib.zip": EMPTY_ZIP };
  const realFetch = fetch;
  globalThis.fetch = async (url, options) => {
    const body = held[String(url).split("/").pop()];
    return body ? new Response(body, { headers: { "Content-Type": "application/wasm" } }) : realFetch(url, options);
  };
  const pyodide = await loadPyodide({
    indexURL: new URL(".", address("loader")).href,
    createPyodideModule: emscripten.default,
    lockFileContents: assets.lock,
    env: { PYTHONOPTIMIZE: "2", PYTHONPATH: "/app" },
    fsInit: (FS) => contents.forEach((pack) => unpack(FS, pack)),
  });
  globalThis.fetch = realFetch;
  pyodide.pyimport("gamelan_app.web.spares").install(address("spare"));
  return pyodide;
}

/** Hold a lock for as long as this worker lives. The page hears of a silent death by being given it. */
export function announceLife() {
  const name = `gamelan-workbench ${Math.random()}`;
  navigator.locks
    ?.request(name, () => {
      postMessage({ type: "alive", lock: name });
      return new Promise(() => {});
    })
    .catch(() => {}); // locks are forbidden where storage is
}

export function reportFailure(error) {
  console.error(error);
  postMessage({ type: "failed", cause: error instanceof DownloadError ? "network" : "crash" });
}
