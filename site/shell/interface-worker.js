// Runs the interface: draws the first score as soon as Python is up, then loads Panel and relays its patches.
import assets from "./assets.js";
import { announceLife, download, reportFailure, startPython, unpack } from "./runtime.js";

const FOR_THE_SCORE = ["wasm", "python", "gamelan"];
const FOR_THE_CONTROLS = ["numpy", "panel"];

const total = [...FOR_THE_SCORE, ...FOR_THE_CONTROLS].reduce((sum, name) => sum + assets[name].size, 0);
let received = 0;
let reported = 0;

function count(bytes) {
  received += bytes;
  if (received - reported < total / 50 && received < total) return;
  reported = received;
  postMessage({ type: "progress", fraction: received / total });
}

announceLife();
const [wasm, ...packs] = FOR_THE_SCORE.map((name) => download(name, count));
// On a slow line the score's files must not share it with the rest.
const later = Promise.all([wasm, ...packs]).then(() => {
  postMessage({ type: "line-free" });
  return Promise.all(FOR_THE_CONTROLS.map((name) => download(name, count)));
});
later.catch(() => {}); // reported where it is awaited
const python = startPython(wasm, packs);
python.catch(() => {});

let app;

async function start(opening) {
  const pyodide = await python;
  pyodide._api.on_fatal = reportFailure;
  postMessage({ type: "first-score", html: pyodide.pyimport("gamelan_app.web.opening").first_score(opening) });
  for (const pack of await later) unpack(pyodide.FS, pack);
  app = pyodide.pyimport("gamelan_app.web.startup").start_interface(opening, post);
}

function post(type, json, bytes) {
  postMessage({ type, json, bytes }, bytes ? [bytes.buffer] : []);
}

onmessage = ({ data }) => {
  if (data.type === "start") return start(data.opening).catch(reportFailure);
  try {
    app.receive(data.type, data.json, data.bytes);
  } catch (error) {
    reportFailure(error);
  }
};
