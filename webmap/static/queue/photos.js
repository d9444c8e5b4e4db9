// Makes a photo small enough for a weak signal. Of its EXIF it keeps the time at which it was taken.
const LONGEST_SIDE = 1600;
const QUALITY = 0.8;
const [EXIF_IFD, TAKEN] = [0x8769, 0x9003];

/** DateTimeOriginal, from a JPEG or a HEIC. */
async function takenAt(file) {
  const bytes = await new Response(file.slice(0, 2 ** 18)).arrayBuffer();
  const text = new TextDecoder("latin1").decode(bytes);
  const start = text.search(/Exif\0\0(II\*\0|MM\0\*)/) + 6;
  if (start < 6) return null;
  const tiff = new DataView(bytes, start);
  const little = text[start] === "I";
  const offsetOf = (tag, table) => {
    for (let n = 0; n < tiff.getUint16(table, little); n++) {
      if (tiff.getUint16(table + 2 + 12 * n, little) === tag) return tiff.getUint32(table + 10 + 12 * n, little);
    }
    throw new RangeError("no such tag");
  };
  const at = start + offsetOf(TAKEN, offsetOf(EXIF_IFD, tiff.getUint32(4, little)));
  return text.slice(at, at + 19).match(/^\d{4}:\d\d:\d\d \d\d:\d\d:\d\d$/)?.[0];
}

/** A JPEG segment with that one tag: a table at 8 that points to a table at 26, which points to the time at 44. */
function exifOf(time) {
  const table = (tag, type, count, offset) => [0, 1, tag >> 8, tag & 255, 0, type, 0, 0, 0, count, 0, 0, 0, offset, 0, 0, 0, 0];
  const ascii = (words) => new TextEncoder().encode(words);
  const content = [...ascii("Exif\0\0MM\0*"), 0, 0, 0, 8, ...table(EXIF_IFD, 4, 1, 26), ...table(TAKEN, 2, 20, 44), ...ascii(`${time}\0`)];
  return Uint8Array.of(0xff, 0xe1, 0, content.length + 2, ...content);
}

/** An upright JPEG. A file that this browser cannot draw, as HEIC on Android, goes as it is. */
export async function shrunk(file) {
  const picture = new Image();
  try {
    await new Promise((onload, onerror) => Object.assign(picture, { onload, onerror, src: URL.createObjectURL(file) }));
    const scale = Math.min(1, LONGEST_SIDE / Math.max(picture.width, picture.height));
    const [width, height] = [picture.width, picture.height].map((side) => Math.max(1, Math.round(side * scale)));
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    const pen = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff", imageSmoothingQuality: "high" });
    pen.fillRect(0, 0, width, height);
    pen.drawImage(picture, 0, 0, width, height);
    const jpeg = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", QUALITY));
    const time = await takenAt(file).catch(() => null);
    const parts = [jpeg.slice(0, 2), ...(time ? [exifOf(time)] : []), jpeg.slice(2)];
    return new File(parts, `${file.name.replace(/\.[^.]*$/, "")}.jpg`, { type: "image/jpeg" });
  } catch {
    // A copy, for the phone may tidy the camera's own file away before it is sent.
    return new File([await new Response(file).arrayBuffer()], file.name, { type: file.type });
  } finally {
    URL.revokeObjectURL(picture.src);
  }
}
