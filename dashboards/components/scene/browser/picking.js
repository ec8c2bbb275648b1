// What lies under a pixel. Hits are { layer, vertex, point, t, value }, t growing with depth.

import { dot3 } from "./camera.js";
import { opacityAt } from "./colouring.js";
import { isJoined } from "./geometry.js";
import { cutPlane, rayBounds } from "./renderer.js";

const REACH_PIXELS = 4;

function along({ origin, direction }, t) {
  return origin.map((part, i) => part + t * direction[i]);
}

/** Möller and Trumbore's test of every triangle. */
function hitMesh(layer, ray, cut) {
  const { points: p, triangles, values } = layer.arrays;
  const [ox, oy, oz] = ray.origin;
  const [dx, dy, dz] = ray.direction;
  let best = null;
  for (let i = 0; i < triangles.length; i += 3) {
    const a = 3 * triangles[i], b = 3 * triangles[i + 1], c = 3 * triangles[i + 2];
    const ex = p[b] - p[a], ey = p[b + 1] - p[a + 1], ez = p[b + 2] - p[a + 2];
    const fx = p[c] - p[a], fy = p[c + 1] - p[a + 1], fz = p[c + 2] - p[a + 2];
    const hx = dy * fz - dz * fy, hy = dz * fx - dx * fz, hz = dx * fy - dy * fx;
    const sx = ox - p[a], sy = oy - p[a + 1], sz = oz - p[a + 2];
    const determinant = ex * hx + ey * hy + ez * hz;
    const u = (sx * hx + sy * hy + sz * hz) / determinant;
    if (!(u >= 0 && u <= 1)) continue;
    const qx = sy * ez - sz * ey, qy = sz * ex - sx * ez, qz = sx * ey - sy * ex;
    const v = (dx * qx + dy * qy + dz * qz) / determinant;
    const t = (fx * qx + fy * qy + fz * qz) / determinant;
    if (v < 0 || u + v > 1 || t >= best?.t) continue;
    const point = along(ray, t);
    if (dot3(cut, point) + cut[3] > 0) continue;
    const weights = [1 - u - v, u, v];
    const vertex = triangles[i + weights.indexOf(Math.max(...weights))];
    best = { layer, vertex, point, t, value: values?.[vertex] };
  }
  return best;
}

function hitOnScreen(layer, camera, x, y) {
  const { points } = layer.arrays;
  const pointAt = (i) => [points[3 * i], points[3 * i + 1], points[3 * i + 2]];
  let [best, least] = [null, layer.width / 2 + REACH_PIXELS];
  let next = camera.project(pointAt(0));
  for (let i = 0; i < points.length / 3; i++) {
    const here = next;
    next = camera.project(pointAt(i + 1));
    const end = layer.kind === "lines" && isJoined(layer, i) ? next : here;
    const [dx, dy] = [end[0] - here[0], end[1] - here[1]];
    const share = Math.min(1, Math.max(0, ((x - here[0]) * dx + (y - here[1]) * dy) / (dx * dx + dy * dy || 1)));
    const distance = Math.hypot(here[0] + share * dx - x, here[1] + share * dy - y);
    if (distance < least) {
      const vertex = i + Math.round(share);
      least = distance;
      best = { layer, vertex, point: pointAt(vertex), t: -(here[2] + share * (end[2] - here[2])) - 0.01 };
    }
  }
  return best;
}

/** From 0 to 1: the nearest voxel's place on the colour scale, or its opacity. */
function levelAt({ box, shape, scale, arrays }, point) {
  const index = box.map(([low, high], i) => Math.round(((point[i] - low) / (high - low)) * (shape[i] - 1)));
  if (index.some((at, i) => at < 0 || at >= shape[i])) return 0;
  const voxel = (index[2] * shape[1] + index[1]) * shape[0] + index[0];
  return arrays.voxels[scale ? voxel : 4 * voxel + 3] / 255;
}

/** The point on the slice, or else the one that adds most to the pixel. */
function hitVolume(layer, ray, cut, slice, curve) {
  const hitAt = (t) => {
    const point = along(ray, t);
    const level = levelAt(layer, point);
    const { scale } = layer;
    return { layer, vertex: -1, point, t, level, value: scale && scale.low + level * (scale.high - scale.low) };
  };
  const onSlice = slice && hitAt((slice.share - ray.origin[slice.axis]) / ray.direction[slice.axis]);
  if (onSlice?.level > 0.012) return onSlice;
  const { low, high } = rayBounds([layer], cut);
  const ends = [0, 1, 2].map((i) => [low[i], high[i]].map((end) => (end - ray.origin[i]) / (ray.direction[i] || 1e-9)));
  const leave = Math.min(...ends.map((pair) => Math.max(...pair)));
  let [best, most, clear] = [null, 1e-3, 1];
  for (let t = Math.max(...ends.map((pair) => Math.min(...pair))); t < leave; t += 0.004) {
    const hit = hitAt(t);
    const opacity = layer.scale && hit.level ? opacityAt(curve, hit.level) : hit.level;
    const gained = clear * (1 - (1 - Math.min(opacity, 0.995)) ** 0.11);
    if (gained > most) [best, most] = [hit, gained];
    clear -= gained;
  }
  return best;
}

/** The nearest solid thing; failing that, the nearest that can be seen through. */
export function pickAt(layers, camera, x, y, { slice, curve }) {
  const [ray, cut] = [camera.ray(x, y), cutPlane(camera, slice)];
  const hitLayer = (layer) => {
    if (layer.kind === "volume") return hitVolume(layer, ray, cut, slice, curve);
    return layer.kind === "mesh" ? hitMesh(layer, ray, cut) : hitOnScreen(layer, camera, x, y);
  };
  const hits = layers.map(hitLayer).filter(Boolean).sort((a, b) => a.t - b.t);
  return hits.find(({ layer }) => layer.opacity >= 1) ?? hits[0] ?? null;
}
