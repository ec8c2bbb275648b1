// A layer's arrays as buffers and textures.

import { filledCells } from "./clearance.js";

/** Weighted by area. Light falls on both sides, so their sign does not matter. */
function vertexNormals(p, triangles) {
  const normals = new Float32Array(p.length);
  for (let i = 0; i < triangles.length; i += 3) {
    const a = 3 * triangles[i], b = 3 * triangles[i + 1], c = 3 * triangles[i + 2];
    const ux = p[b] - p[a], uy = p[b + 1] - p[a + 1], uz = p[b + 2] - p[a + 2];
    const vx = p[c] - p[a], vy = p[c + 1] - p[a + 1], vz = p[c + 2] - p[a + 2];
    const x = uy * vz - uz * vy, y = uz * vx - ux * vz, z = ux * vy - uy * vx;
    for (let corner = 0; corner < 3; corner++) {
      const at = 3 * triangles[i + corner];
      normals[at] += x;
      normals[at + 1] += y;
      normals[at + 2] += z;
    }
  }
  return normals;
}

function meshGeometry(device, { arrays: { points, triangles, values } }) {
  const attributes = [[points, 3], [vertexNormals(points, triangles), 3]];
  if (values) {
    // Each value with a weight, 0 where it is missing: shaders cannot be trusted with NaN.
    const weighted = new Float32Array(2 * values.length);
    values.forEach((value, i) => {
      if (!Number.isNaN(value)) [weighted[2 * i], weighted[2 * i + 1]] = [value, 1];
    });
    attributes.push([weighted, 2]);
  }
  return device.geometry(device.gl.TRIANGLES, attributes, triangles);
}

/** Whether a segment runs from vertex i to the next. */
export function isJoined({ arrays: { points }, run }, i) {
  return i >= 0 && (i + 1) % run !== 0 && !Number.isNaN(points[3 * i] + points[3 * i + 3]);
}

/** Each vertex twice; the shader moves the two apart, across the line as the screen shows it. */
function lineGeometry(device, layer) {
  const { points } = layer.arrays;
  const [doubled, tangents] = [0, 1].map(() => new Float32Array(2 * points.length));
  const indices = [];
  let tangent = [1, 0, 0];
  for (let i = 0; i < points.length / 3; i++) {
    const [before, after] = [isJoined(layer, i - 1) ? i - 1 : i, isJoined(layer, i) ? i + 1 : i];
    const chord = [0, 1, 2].map((axis) => points[3 * after + axis] - points[3 * before + axis]);
    const length = Math.hypot(...chord);
    if (length > 0) tangent = chord.map((part) => part / length);
    for (let k = 0; k < 6; k++) {
      doubled[6 * i + k] = points[3 * i + (k % 3)];
      tangents[6 * i + k] = tangent[k % 3];
    }
    if (after > i) indices.push(2 * i, 2 * i + 1, 2 * i + 2, 2 * i + 1, 2 * i + 3, 2 * i + 2);
  }
  return device.geometry(device.gl.TRIANGLES, [[doubled, 3], [tangents, 3]], Uint32Array.from(indices));
}

function markerGeometry(device, { arrays: { points } }) {
  const all = Uint32Array.from({ length: points.length / 3 }, (_, i) => i);
  return device.geometry(device.gl.POINTS, [[points, 3]], all.filter((i) => !Number.isNaN(points[3 * i])));
}

function volumeTexture(device, layer) {
  const texture = device.texture(layer.scale ? device.gl.R8 : device.gl.RGBA8, layer.shape, layer.arrays.voxels);
  return { texture, filled: filledCells(layer), free: () => device.gl.deleteTexture(texture) };
}

export function uploadLayer(device, layer) {
  const makers = { mesh: meshGeometry, lines: lineGeometry, markers: markerGeometry, volume: volumeTexture };
  return makers[layer.kind](device, layer);
}
