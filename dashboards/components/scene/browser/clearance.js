// How far a ray may leap through empty space. The box is cut into 32 cells a side, so that a row
// of cells is the bits of one integer.

export const CELLS = 32;
const FARTHEST = 8;

/** For each voxel along an axis, the first and last cell that it is interpolated into. */
function cellsReached(count, [low, high]) {
  const cell = (i) => Math.min(CELLS - 1, Math.max(0, Math.floor(CELLS * (low + ((high - low) * i) / (count - 1)))));
  return Array.from({ length: count }, (_, i) => [cell(i - 1), cell(i + 1)]);
}

/** The cells in which a volume is not clear. */
export function filledCells({ shape, box, scale, arrays: { voxels } }) {
  const [across, rows, planes] = shape.map((count, axis) => cellsReached(count, box[axis]));
  const bits = Int32Array.from(across, ([first, last]) => (-1 >>> (CELLS - 1 - last)) & (-1 << first));
  const filled = new Int32Array(CELLS * CELLS);
  const step = scale ? 1 : 4;
  let at = step - 1;
  for (const [bottom, top] of planes) {
    for (const [front, back] of rows) {
      let row = 0;
      for (let x = 0; x < bits.length; x++, at += step) if (voxels[at]) row |= bits[x];
      for (let z = bottom; row && z <= top; z++) for (let y = front; y <= back; y++) filled[z * CELLS + y] |= row;
    }
  }
  return filled;
}

/** Each cell's distance, along the axis where it is longest, to the nearest that a volume fills. */
export function clearance(fillings) {
  let near = fillings.reduce((a, b) => a.map((row, i) => row | b[i]));
  const distances = new Uint8Array(CELLS ** 3);
  for (let distance = 0; distance < FARTHEST; distance++) {
    near.forEach((row, i) => {
      for (let x = 0; row !== -1 && x < CELLS; x++) distances[i * CELLS + x] += ~(row >> x) & 1;
    });
    near = near.map((row) => row | (row << 1) | (row >>> 1));
    near = near.map((row, i, all) => row | (i % CELLS ? all[i - 1] : 0) | ((i + 1) % CELLS ? all[i + 1] : 0));
    near = near.map((row, i, all) => row | (all[i - CELLS] ?? 0) | (all[i + CELLS] ?? 0));
  }
  return distances;
}
