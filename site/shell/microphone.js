// Records a take. The browser's speech processing is turned off: it takes a ringing key for noise.
import { keep } from "./files.js";

const FAULTS = { NotAllowedError: "refused", SecurityError: "refused", NotFoundError: "missing" };
let recorder = null;

export async function startRecording() {
  if (recorder) throw new Error("busy");
  if (!navigator.mediaDevices) throw new Error("insecure");
  if (navigator.audioSession) navigator.audioSession.type = "play-and-record";
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch((error) => {
    throw new Error(FAULTS[error.name] ?? "busy");
  });
  const pieces = [];
  const device = new MediaRecorder(stream, { audioBitsPerSecond: 128_000 });
  device.ondataavailable = ({ data }) => pieces.push(data);
  // It also stops by itself, when the microphone is unplugged.
  const take = new Promise((resolve) => (device.onstop = () => resolve(new Blob(pieces, { type: pieces[0]?.type }))));
  device.start(1000);
  recorder = { device, stream, take };
}

/** Turn the microphone off when the worker that asked for it is gone. */
export const abandonRecording = () => recorder && stopRecording("");

export async function stopRecording(name) {
  const { device, stream, take } = recorder;
  recorder = null;
  device.stop();
  const blob = await take;
  for (const track of stream.getTracks()) track.stop();
  if (navigator.audioSession) navigator.audioSession.type = "auto";
  return keep(blob, name);
}
