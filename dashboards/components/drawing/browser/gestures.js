// Reports clicks, boxes and dragged handles to Python, and reads out what is under the pointer.

import { plotSize, tellWindow } from "./axes.js";

const GRAB = 14; // pixels from a handle within which a drag takes it
const DRAG_EVERY = 60; // milliseconds between reports of a drag
const NO_VALUE = 255; // in the shading's image

export const toolOf = ({ plot }, type) => plot.toolbar.tools.find((tool) => tool.type === type);

export function listen(canvas) {
  canvas.hand = { near: -1, held: -1, sent: 0 };
  for (const [name, act] of Object.entries(GESTURES)) canvas.plot.on_event(name, (event) => act(canvas, event));
}

const GESTURES = {
  tap: (canvas, { x, y }) => canvas.tell("tap", x, y),
  rangesupdate: tellWindow,
  selectiongeometry(canvas, { geometry: { x0, x1, y0, y1 }, final }) {
    if (!final) return;
    canvas.tell("box", Math.min(x0, x1), Math.max(x0, x1), Math.min(y0, y1), Math.max(y0, y1));
    const pan = toolOf(canvas, "PanTool");
    if (pan) pan.active = true;
  },
  mousemove(canvas, event) {
    if (canvas.hand.held < 0) approach(canvas, event);
    toolOf(canvas, "HoverTool").active = canvas.hand.near < 0; // its box would hide what a drag moves
    readOut(canvas, event);
  },
  mouseleave: (canvas) => readOut(canvas, null),
  panstart(canvas, event) {
    approach(canvas, event); // a quick hand has already left the handle
    canvas.hand.held = canvas.hand.near;
  },
  pan(canvas, { x, y }) {
    const { hand, sources } = canvas;
    if (hand.held < 0) return;
    sources.handles.data.x[hand.held] = x;
    sources.handles.data.y[hand.held] = y;
    sources.handles.change.emit();
    if (performance.now() - hand.sent < DRAG_EVERY) return;
    hand.sent = performance.now();
    canvas.tell("drag", hand.held, x, y);
  },
  panend(canvas, { x, y }) {
    if (canvas.hand.held >= 0) canvas.tell("drag", canvas.hand.held, x, y);
    canvas.hand.held = -1;
  },
};

// Near a handle the pan tool rests, so that a drag moves the handle and not the map.
function approach(canvas, { x, y }) {
  const { plot, sources, hand } = canvas;
  if (!sources.handles || !canvas.served) return;
  const [width, height] = plotSize(canvas);
  const across = width / (plot.x_range.end - plot.x_range.start);
  const up = height / (plot.y_range.end - plot.y_range.start);
  const handles = sources.handles.data;
  const near = handles.x.findIndex((at, i) => Math.hypot((at - x) * across, (handles.y[i] - y) * up) < GRAB);
  const pan = toolOf(canvas, "PanTool");
  if (near >= 0 !== hand.near >= 0) {
    if (near >= 0) hand.panned = pan.active;
    if (hand.panned) pan.active = near < 0;
  }
  hand.near = near;
  if (near >= 0) canvas.view.canvas_view.events_el.style.cursor = "grab";
}

// The place and the shading's value under the pointer. It is DOM text, so nothing is repainted.
function readOut({ sources, mapper, readout }, event) {
  const parts = [];
  if (event && sources.axes.data.degrees[0] && Math.abs(event.y) <= 90) {
    const east = ((((event.x + 180) % 360) + 360) % 360) - 180;
    const degrees = (at, sides) => `${Math.abs(at).toFixed(1)}°${sides[+(at >= 0)]}`;
    parts.push(`${degrees(event.y, "SN")} ${degrees(east, "WE")}`);
  }
  const shading = sources.shading?.data;
  if (event && shading?.image.length && shading.step[0]) {
    const [rows, columns] = shading.image[0].shape;
    const column = Math.floor(((event.x - shading.x[0]) / shading.dw[0]) * columns);
    const row = Math.floor(((event.y - shading.y[0]) / shading.dh[0]) * rows);
    const index = column >= 0 && column < columns ? shading.image[0][row * columns + column] : undefined;
    if (index !== undefined && index !== NO_VALUE) {
      const last = mapper.palette.findLastIndex((colour) => colour !== "#00000000");
      const digits = Math.max(0, Math.min(10, -Math.ceil(Math.log10(shading.step[0]))));
      const [sign, within] = index === 0 ? ["≤", 1] : index === last ? ["≥", 0] : ["≈", 0.5];
      parts.push(`${shading.label[0]} ${sign} ${(shading.low[0] + (index + within) * shading.step[0]).toFixed(digits)}`);
    }
  }
  readout.textContent = parts.join("   ");
}
