// Cuts an MP3 between frames, so that a long one can be decoded a minute at a time.

const KILOBITS = {
  mpeg1: [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  later: [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
};
const PIECE_SECONDS = 60;
// A frame may borrow bits from earlier ones, so each piece is decoded with a run-up that is thrown away.
const RUN_UP_FRAMES = 40;
const WINDOW_BYTES = 1 << 22;

function frameAt(bytes, at) {
  if (bytes[at] !== 0xff || (bytes[at + 1] & 0xe6) !== 0xe2) return null;
  const version = (bytes[at + 1] >> 3) & 3;
  const kilobits = KILOBITS[version === 3 ? "mpeg1" : "later"][bytes[at + 2] >> 4];
  const rate = [44_100, 48_000, 32_000][(bytes[at + 2] >> 2) & 3] / [4, NaN, 2, 1][version];
  if (!kilobits || !rate) return null;
  const samples = version === 3 ? 1152 : 576;
  return { rate, samples, size: Math.floor((samples * kilobits * 125) / rate) + ((bytes[at + 2] >> 1) & 1) };
}

/** {rate, seconds, pieces: [{blob, samples}]}, of which the last `samples` count; null unless a plain MP3. */
export async function mp3Pieces(file) {
  const read = async (start, length) => new Uint8Array(await file.slice(start, start + length).arrayBuffer());
  const tag = await read(0, 10);
  const isTagged = String.fromCharCode(...tag.subarray(0, 3)) === "ID3";
  let offset = isTagged ? 10 + tag.subarray(6).reduce((size, byte) => size * 128 + byte, 0) : 0;
  const starts = [];
  let first = null;
  for (let ended = false; !ended; ) {
    const [base, bytes] = [offset, await read(offset, WINDOW_BYTES)];
    ended = bytes.length < WINDOW_BYTES;
    while (offset - base + 4 <= bytes.length) {
      const frame = frameAt(bytes, offset - base);
      first ??= frame;
      if (!frame || frame.rate !== first.rate || offset + frame.size > file.size) {
        ended = true;
        break;
      }
      starts.push(offset);
      offset += frame.size;
    }
  }
  // What follows the last frame may be a tag. More than that means damage, which the browser deals with better.
  if (!first || file.size - offset > 16_384) return null;
  const length = Math.round((PIECE_SECONDS * first.rate) / first.samples);
  const pieces = [];
  for (let index = 0; index < starts.length; index += length) {
    const blob = file.slice(starts[Math.max(0, index - RUN_UP_FRAMES)], starts[index + length] ?? offset);
    pieces.push({ blob, samples: Math.min(length, starts.length - index) * first.samples });
  }
  return { rate: first.rate, seconds: (starts.length * first.samples) / first.rate, pieces };
}
