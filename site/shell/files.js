// The files that the user chose, recorded or dropped. They stay in the page; Python refers to them by id.
export const files = new Map();

let count = 0;

export function keep(blob, name = blob.name) {
  const id = `file-${++count}`;
  files.set(id, blob);
  return { id, name, size: blob.size };
}

export function saveAs(name, blob) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Phones refuse larger canvases.
const MOST_PIXELS = 16e6;
const LONGEST_SIDE = 16_000;

export async function svgToPng(svg) {
  const image = new Image();
  image.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const { naturalWidth: width, naturalHeight: height } = image;
  const scale = Math.min(2.5, Math.sqrt(MOST_PIXELS / (width * height)), LONGEST_SIDE / height);
  const canvas = Object.assign(document.createElement("canvas"), { width: width * scale, height: height * scale });
  const pen = canvas.getContext("2d");
  pen.fillStyle = "white";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
}
