// Python reads WAV itself. Anything else is decoded by the browser and handed over as a float WAV.
import { files } from "./files.js";
import { mp3Pieces } from "./mp3.js";

const RATE = 22_050;
// The browser decodes a whole file at once, at about 30 MB a minute. MP3 is cut up first and has no such limit.
const LONGEST_WHOLE_SECONDS = 75 * 60;
const LONGEST_SECONDS = 2 * 3600;
const decoded = new WeakMap();

export async function decodable(id) {
  const file = files.get(id);
  const head = new TextDecoder("latin1").decode(await file.slice(0, 12).arrayBuffer());
  if (file.size === 0 || /^(RIFF|RIFX|RF64|BW64)[^]{4}WAVE/.test(head)) return file;
  if (!decoded.has(file)) decoded.set(file, (await decodeMp3(file)) ?? (await decodeWhole(file)));
  return decoded.get(file);
}

const decode = async (blob, rate) => new OfflineAudioContext(1, 1, rate).decodeAudioData(await blob.arrayBuffer());

async function decodeWhole(file) {
  const seconds = await statedDuration(file);
  if (Number.isFinite(seconds) && seconds > LONGEST_WHOLE_SECONDS) throw new Error("too-long");
  if (Number.isNaN(seconds) && file.size > 200e6) throw new Error("undecodable");
  const sound = await decode(file, RATE).catch(() => Promise.reject(new Error("undecodable")));
  return wav(interleave(sound, 0, sound.length), sound.numberOfChannels, RATE);
}

async function decodeMp3(file) {
  const stream = await mp3Pieces(file);
  if (!stream || stream.pieces.length < 2) return null;
  if (stream.seconds > LONGEST_SECONDS) throw new Error("too-long");
  // Half the rate keeps every piece on the same grid of samples.
  const divisor = stream.rate >= 44_100 ? 2 : 1;
  const parts = [];
  let channels;
  for (const { blob, samples } of stream.pieces) {
    const sound = await decode(blob, stream.rate / divisor).catch(() => Promise.reject(new Error("undecodable")));
    channels ??= sound.numberOfChannels;
    parts.push(...interleave(sound, Math.max(0, sound.length - samples / divisor), sound.length, channels));
  }
  return wav(parts, channels, stream.rate / divisor);
}

function statedDuration(file) {
  const audio = Object.assign(new Audio(), { preload: "metadata", src: URL.createObjectURL(file) });
  return new Promise((resolve) => {
    audio.onloadedmetadata = audio.onerror = () => resolve(audio.duration);
    setTimeout(() => resolve(Infinity), 3000); // phones may load nothing without a tap
  }).finally(() => URL.revokeObjectURL(audio.src));
}

/** As Blobs, which the browser may keep on disk. */
function interleave(sound, first, end, channels = sound.numberOfChannels) {
  const parts = [];
  for (let start = first; start < end; start += 1 << 20) {
    const length = Math.min(1 << 20, end - start);
    const frames = new Float32Array(length * channels);
    for (let channel = 0; channel < channels; channel++) {
      const samples = sound.getChannelData(channel % sound.numberOfChannels);
      for (let frame = 0; frame < length; frame++) frames[frame * channels + channel] = samples[start + frame];
    }
    parts.push(new Blob([frames]));
  }
  return parts;
}

function wav(parts, channels, rate) {
  const size = parts.reduce((sum, part) => sum + part.size, 0);
  const words = (...values) => new Uint32Array(values);
  const format = words(16, 3 | (channels << 16), rate, rate * channels * 4, (channels * 4) | (32 << 16));
  return new Blob(["RIFF", words(36 + size), "WAVEfmt ", format, "data", words(size), ...parts]);
}
