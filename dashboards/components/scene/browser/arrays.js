// Undoes packing.py.

const GAP = 65535;
const UNPACKED_BYTES = 48e6;

export function inflating(bytes) {
  return new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
}

function summed(bytes) {
  for (let i = 1; i < bytes.length; i++) bytes[i] += bytes[i - 1];
  return bytes;
}

export async function unpackIntegers(blob, width) {
  const planes = new Uint8Array(await new Response(inflating(blob)).arrayBuffer());
  if (width === 1) return summed(planes);
  const count = planes.length / width;
  const numbers = new { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array }[width](count);
  let sum = 0;
  for (let i = 0; i < count; i++) {
    for (let plane = 0; plane < width; plane++) sum = (sum + (planes[plane * count + i] << (8 * plane))) | 0;
    numbers[i] = sum;
  }
  return numbers;
}

export function toReals(counts, { low, step }, Reals = Float32Array) {
  const columns = low.length;
  const rows = counts.length / columns;
  const reals = new Reals(counts.length);
  for (let column = 0; column < columns; column++) {
    for (let row = 0; row < rows; row++) {
      const count = counts[column * rows + row];
      reals[row * columns + column] = count === GAP ? NaN : low[column] + count * step[column];
    }
  }
  return reals;
}

function packedFields(part) {
  return Object.entries(part).filter(([, value]) => value?.blob);
}

/** The compressed arrays that the server has sent, and those of the latest layers unpacked. */
export class ArrayStore {
  constructor() {
    this.blobs = new Map();
    this.unpacked = new Map();
  }

  receive({ blobs, keep }) {
    for (const [key, blob] of Object.entries(blobs)) this.blobs.set(key, blob);
    const wanted = new Set(keep);
    for (const key of this.blobs.keys()) if (!wanted.has(key)) this.blobs.delete(key);
  }

  /** Gives each part its `arrays`, and an `id` of their content. False if one never came. */
  async fill(parts) {
    if (parts.some((part) => packedFields(part).some(([, { blob }]) => !this.blobs.has(blob)))) return false;
    const unpack = async ([name, packed]) => {
      const numbers = await unpackIntegers(this.blobs.get(packed.blob), packed.width);
      return [name, packed.step ? toReals(numbers, packed) : numbers];
    };
    const fillPart = async (part) => {
      const fields = packedFields(part);
      part.id = JSON.stringify([part.kind, part.run, part.shape, part.box, fields]);
      const entry = this.unpacked.get(part.id) ?? { bytes: 0, arrays: Promise.all(fields.map(unpack)) };
      this.unpacked.delete(part.id);
      this.unpacked.set(part.id, entry);
      part.arrays = Object.fromEntries(await entry.arrays);
      entry.bytes = Object.values(part.arrays).reduce((sum, array) => sum + array.byteLength, 0);
    };
    await Promise.all(parts.map(fillPart));
    this.forgetOldest(new Set(parts.map(({ id }) => id)));
    return true;
  }

  forgetOldest(needed) {
    let bytes = 0;
    for (const [id, entry] of [...this.unpacked].reverse()) {
      bytes += entry.bytes + 20e3; // a layer's buffers cost something however small it is
      if (bytes > UNPACKED_BYTES && !needed.has(id)) this.unpacked.delete(id);
    }
  }
}
