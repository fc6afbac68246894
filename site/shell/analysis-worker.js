// Runs long jobs away from the interface, so that the page stays alive and a job can be stopped at once.
import { announceLife, download, reportFailure, startPython } from "./runtime.js";

announceLife();
const python = startPython(download("wasm"), ["python", "gamelan", "numpy"].map((name) => download(name)));
python.catch(reportFailure);

// Emscripten's own read leaves each piece to the garbage collector, which lets hundreds of megabytes pile up.
function readAndFree(stream, heap, offset, length, position) {
  const piece = new FileReaderSync().readAsArrayBuffer(stream.node.contents.slice(position, position + length));
  const size = piece.byteLength;
  heap.set(new Uint8Array(piece), offset);
  piece.transfer?.(0);
  return size;
}

async function run({ request, files }) {
  const pyodide = await python;
  const { FS } = pyodide;
  // Mounted, not copied: Python reads a long recording piece by piece.
  FS.filesystems.WORKERFS.stream_ops.read = readAndFree;
  FS.mkdirTree("/files");
  FS.mount(FS.filesystems.WORKERFS, { blobs: files }, "/files");
  const progress = (fraction) => postMessage({ type: "progress", fraction });
  const started = performance.now();
  const answer = pyodide.pyimport("gamelan_app.web.jobs").run_request(request, progress);
  const bytes = answer.toJs();
  answer.destroy();
  FS.unmount("/files");
  const cost = { milliseconds: performance.now() - started, heap: pyodide._module.HEAP8.length };
  postMessage({ type: "done", bytes, cost }, [bytes.buffer]);
}

onmessage = ({ data }) => run(data).catch(reportFailure);
