// Undoes wire.py.

const GAP = -(2 ** 31);

export async function unpacked(message) {
  const stream = new Response(message).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  let at = 4 + new DataView(bytes.buffer).getUint32(0, true);
  const { plain, arrays } = JSON.parse(new TextDecoder().decode(bytes.subarray(4, at)));
  const columns = Object.fromEntries(Object.entries(plain).map(([name, values]) => [name, values.map((it) => it ?? NaN)]));
  for (const { name, width, lengths, shape, low, step } of arrays) {
    const count = shape ? shape[0] * shape[1] : lengths.reduce((sum, length) => sum + length, 0);
    const numbers = summed(bytes.subarray(at, (at += count * width)), count, width);
    if (shape) (columns[name] ??= []).push(image(numbers, shape));
    else columns[name] = paths(new Int32Array(numbers.buffer), lengths, low, step);
  }
  return columns;
}

function summed(planes, count, width) {
  const numbers = width === 1 ? new Uint8Array(count) : new Uint32Array(count);
  let sum = 0;
  if (width === 1) for (let i = 0; i < count; i++) numbers[i] = sum = (sum + planes[i]) & 255;
  else {
    for (let i = 0; i < count; i++) {
      const step = planes[i] | (planes[count + i] << 8) | (planes[2 * count + i] << 16) | (planes[3 * count + i] << 24);
      numbers[i] = sum = (sum + step) | 0;
    }
  }
  return numbers;
}

function image(numbers, shape) {
  const dtype = `uint${8 * numbers.BYTES_PER_ELEMENT}`;
  return Bokeh.require("core/util/ndarray").ndarray(numbers.buffer, { dtype, shape });
}

function paths(counts, lengths, low, step) {
  const values = new Float64Array(counts.length);
  for (let i = 0; i < counts.length; i++) values[i] = counts[i] === GAP ? NaN : low + counts[i] * step;
  let end = 0;
  return lengths.map((length) => values.subarray(end, (end += length)));
}
