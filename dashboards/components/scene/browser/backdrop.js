// The box round the data: its far walls, grid, coastlines, ticks and names, on a 2D canvas.

import { shortNumber } from "./colouring.js";

function cubePoint(axis, along, second, third) {
  const point = [];
  [point[axis], point[(axis + 1) % 3], point[(axis + 2) % 3]] = [along, second, third];
  return point;
}

function tracePath(context, camera, points) {
  points.forEach((point, i) => context[i ? "lineTo" : "moveTo"](...camera.project(point).slice(0, 2)));
}

function traceWall(context, camera, axis, share) {
  context.beginPath();
  tracePath(context, camera, [[0, 0], [1, 0], [1, 1], [0, 1]].map((corner) => cubePoint(axis, share, ...corner)));
  context.closePath();
}

export function drawWalls(context, camera, scene, theme) {
  const { eye } = camera;
  context.lineWidth = 1;
  for (const axis of [0, 1, 2]) {
    for (const side of [0, 1]) {
      const seenFromInside = side ? eye[axis] < 1 : eye[axis] > 0;
      if (!seenFromInside || (axis === 2 && side === 1)) continue;
      traceWall(context, camera, axis, side);
      Object.assign(context, { fillStyle: theme.text, strokeStyle: theme.line, globalAlpha: axis === 2 ? 0.06 : 0.025 });
      context.fill();
      context.globalAlpha = 1;
      context.stroke();
      context.beginPath();
      for (const [at] of scene.axes[(axis + 1) % 3].ticks) tracePath(context, camera, [0, 1].map((end) => cubePoint(axis, side, at, end)));
      for (const [at] of scene.axes[(axis + 2) % 3].ticks) tracePath(context, camera, [0, 1].map((end) => cubePoint(axis, side, end, at)));
      context.globalAlpha = 0.5;
      context.stroke();
    }
  }
  context.globalAlpha = 1;
  if (scene.floor) drawFloorLines(context, camera, scene.floor.arrays.points, theme);
}

function drawFloorLines(context, camera, points, theme) {
  context.save();
  traceWall(context, camera, 2, 0);
  context.clip();
  context.beginPath();
  let penDown = false;
  for (let i = 0; i < points.length; i += 2) {
    const known = !Number.isNaN(points[i]);
    if (known) {
      const [x, y] = camera.project([points[i], points[i + 1], 0]);
      if (penDown) context.lineTo(x, y);
      else context.moveTo(x, y);
    }
    penDown = known;
  }
  Object.assign(context, { strokeStyle: theme.muted, lineWidth: 0.9, lineJoin: "round" });
  context.stroke();
  context.restore();
}

export function drawSliceOutline(context, camera, { axis, share }, theme) {
  traceWall(context, camera, axis, share);
  Object.assign(context, { strokeStyle: theme.accent, lineWidth: 1.2 });
  context.stroke();
}

/** The ends of the edge that carries an axis' ticks: near and on the floor, or leftmost. */
function labelledEdge(camera, axis) {
  const corners = [[[0, 0], [1, 0]], [[0, 0], [0, 1]], [[0, 0], [0, 1], [1, 0], [1, 1]]][axis];
  const merit = (corner) => {
    const [x, , nearness] = camera.project(cubePoint(axis, 0.5, ...corner));
    return axis === 2 ? -x : nearness;
  };
  const best = corners.reduce((a, b) => (merit(b) > merit(a) + 1e-9 ? b : a));
  return (share) => camera.project(cubePoint(axis, share, ...best));
}

export function drawTicks(context, camera, scene, theme) {
  const middle = camera.project([0.5, 0.5, 0.5]);
  const taken = [];
  Object.assign(context, { textAlign: "center", textBaseline: "middle", strokeStyle: theme.surface, lineWidth: 3, lineJoin: "round" });
  for (const axis of [2, 0, 1]) {
    const edge = labelledEdge(camera, axis);
    const [start, centre, end] = [0, 0.5, 1].map(edge);
    const length = Math.hypot(end[0] - start[0], end[1] - start[1]);
    if (length < 24) continue;
    let out = [(end[1] - start[1]) / length, (start[0] - end[0]) / length];
    const inner = axis === 2 ? middle : camera.project([0.5, 0.5, 0]);
    const outward = out[0] * (centre[0] - inner[0]) + out[1] * (centre[1] - inner[1]);
    if ((Math.abs(outward) < 1 ? out[1] : outward) < 0) out = out.map((part) => -part);

    Object.assign(context, { font: `11px ${theme.font}`, fillStyle: theme.muted });
    let reach = 0;
    for (const [share, text] of scene.axes[axis].ticks) {
      const half = context.measureText(text).width / 2;
      const extent = Math.abs(out[0]) * half + Math.abs(out[1]) * 6;
      const [x, y] = [0, 1].map((i) => edge(share)[i] + out[i] * (extent + 6));
      if (taken.some((other) => Math.abs(other.x - x) < other.half + half + 4 && Math.abs(other.y - y) < 12)) continue;
      taken.push({ x, y, half });
      reach = Math.max(reach, 2 * extent);
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
    }
    context.save();
    context.translate(centre[0] + out[0] * (reach + 18), centre[1] + out[1] * (reach + 18));
    context.rotate(axis === 2 ? -Math.PI / 2 : Math.atan((end[1] - start[1]) / (end[0] - start[0])));
    Object.assign(context, { font: `12px ${theme.font}`, fillStyle: theme.text });
    context.strokeText(scene.axes[axis].label, 0, 0);
    context.fillText(scene.axes[axis].label, 0, 0);
    context.restore();
  }
}

/** The value at a share of an axis, in words. */
export function axisReading({ kind, start, end, label }, share) {
  const value = kind === "log" ? start * (end / start) ** share : start + share * (end - start);
  if (kind === "latitude") return `${Math.abs(value).toFixed(1)}°${value < 0 ? "S" : "N"}`;
  if (kind === "longitude") {
    const east = value - 360 * Math.round(value / 360);
    return `${Math.abs(east).toFixed(1)}°${east < 0 ? "W" : "E"}`;
  }
  const units = label.match(/\((.+)\)$/)?.[1];
  const number = shortNumber(Math.abs(value) < 1e-4 * Math.abs(end - start) ? 0 : value, Math.abs(value) < 1000 ? 3 : 5);
  return units ? `${number} ${units}` : `${label} ${number}`.trim();
}
