// The browser's half of a canvas. It applies the "axes" source, keeps a map's proportions, drags
// handles, and reports gestures to Python. All but the reports work in a snapshot too.

const GRAB = 14; // pixels from a handle within which a drag takes it
const DRAG_EVERY = 60; // milliseconds between reports of a drag
const NO_VALUE = 255; // in the shading's image

const memory = new WeakMap();

export default function (args, cause) {
  if (!memory.has(args.plot)) memory.set(args.plot, { serial: 0, near: -1, held: -1, sent: 0 });
  const canvas = { ...args, state: memory.get(args.plot), axes: args.sources.axes.data };
  if (!canvas.axes.low.length) return;
  (GESTURES[cause.event_name] ?? refresh)(canvas, cause);
}

const GESTURES = {
  tap: (canvas, { x, y }) => tell(canvas, "tap", x, y),
  rangesupdate: (canvas) => tellWindow(canvas),
  selectiongeometry(canvas, { geometry: { x0, x1, y0, y1 }, final }) {
    if (!final) return;
    tell(canvas, "box", Math.min(x0, x1), Math.max(x0, x1), Math.min(y0, y1), Math.max(y0, y1));
    const pan = panTool(canvas);
    if (pan) pan.active = true;
  },
  mousemove(canvas, event) {
    if (canvas.sources.handles && canvas.state.held < 0) approach(canvas, event);
    readOut(canvas, event);
  },
  mouseleave: (canvas) => readOut(canvas, null),
  panstart(canvas, event) {
    if (canvas.sources.handles) approach(canvas, event); // a quick hand has already left the handle
    canvas.state.held = canvas.state.near;
  },
  pan(canvas, event) {
    const { state, sources } = canvas;
    if (state.held < 0) return;
    sources.handles.data.x[state.held] = event.x;
    sources.handles.data.y[state.held] = event.y;
    sources.handles.change.emit();
    if (performance.now() - state.sent < DRAG_EVERY) return;
    state.sent = performance.now();
    tell(canvas, "drag", state.held, event.x, event.y);
  },
  panend(canvas, { x, y }) {
    if (canvas.state.held >= 0) tell(canvas, "drag", canvas.state.held, x, y);
    canvas.state.held = -1;
  },
};

function tell({ report, state }, kind, ...numbers) {
  report.tags = [kind, ++state.serial, ...numbers];
}

function size({ plot }) {
  try {
    return [plot.inner_width, plot.inner_height];
  } catch {
    return [0, 0]; // not laid out yet
  }
}

function tellWindow(canvas) {
  const { x_range: x, y_range: y } = canvas.plot;
  if (canvas.axes.aspect[0]) tell(canvas, "window", x.start, x.end, y.start, y.end, ...size(canvas));
}

function refresh(canvas) {
  const { axes, sources, mapper, scales, state } = canvas;
  const palette = sources.shading?.data.palette[0];
  if (palette && palette !== state.palette) mapper.palette = (state.palette = palette).split(" ");

  const wanted = JSON.stringify(axes);
  const moved = wanted !== state.axes;
  state.axes = wanted;
  if (moved) {
    scales.forEach((scale, row) => {
      const kind = axes.degrees[row] ? "degrees" : axes.ticks[row].length ? "fixed" : "plain";
      const [ticker, formatter] = scale[kind];
      if (kind === "fixed") ticker.ticks = [...axes.ticks[row]];
      scale.axis.setv({ ticker, formatter, axis_label: axes.label[row] || null, visible: axes.visible[row] });
      scale.grid.setv({ ticker, visible: axes.visible[row] });
    });
  }
  const [width, height] = size(canvas);
  const resized = `${width} ${height}` !== state.size;
  state.size = `${width} ${height}`;
  if (moved || resized) fit(canvas, width, height, moved);
}

// With an aspect, the ranges grow until a pixel is `aspect` times as many x units as y units.
function fit(canvas, width, height, goHome) {
  const { plot, axes } = canvas;
  const ranges = [plot.x_range, plot.y_range];
  const aspect = width > 0 && height > 0 ? axes.aspect[0] : 0;
  const proportioned = (spans) => {
    if (!aspect) return spans;
    const pixel = Math.max((spans[0][1] - spans[0][0]) / width / aspect, (spans[1][1] - spans[1][0]) / height);
    const halves = [(pixel * aspect * width) / 2, (pixel * height) / 2];
    return spans.map(([low, high], row) => [(low + high) / 2 - halves[row], (low + high) / 2 + halves[row]]);
  };
  const atHome = ranges.every((range) => range.start === range.reset_start && range.end === range.reset_end);
  const home = proportioned([0, 1].map((row) => [axes.low[row], axes.high[row]]));
  const next = goHome || atHome ? home : proportioned(ranges.map(({ start, end }) => [start, end]));
  ranges.forEach((range, row) => {
    range.setv({ start: next[row][0], end: next[row][1], reset_start: home[row][0], reset_end: home[row][1] });
  });
  if (aspect) tellWindow(canvas);
}

const panTool = ({ plot }) => plot.toolbar.tools.find((tool) => tool.type === "PanTool");
const plotView = ({ plot, state }) => (state.view ??= Bokeh.index.find_one(plot));

// Near a handle the pan tool rests, so that a drag moves the handle and not the map.
function approach(canvas, { x, y }) {
  const { plot, sources, state } = canvas;
  const [width, height] = size(canvas);
  const across = width / (plot.x_range.end - plot.x_range.start);
  const up = height / (plot.y_range.end - plot.y_range.start);
  const handles = sources.handles.data;
  const near = [...handles.x].findIndex((at, i) => Math.hypot((at - x) * across, (handles.y[i] - y) * up) < GRAB);
  const pan = panTool(canvas);
  if (pan && near >= 0 !== state.near >= 0) {
    if (near >= 0) state.panned = pan.active;
    if (state.panned) pan.active = near < 0;
  }
  state.near = near;
  if (near >= 0) plotView(canvas).canvas_view.events_el.style.cursor = "grab";
}

// The place and the shading's value under the pointer. It is DOM text, so nothing is repainted.
function readOut(canvas, event) {
  const { axes, sources, state } = canvas;
  if (!axes.aspect[0]) return;
  state.readout ??= Object.assign(document.createElement("div"), { className: "readout" });
  if (!state.readout.isConnected) plotView(canvas).shadow_el.append(state.readout);
  const parts = [];
  if (event && axes.degrees[0] && Math.abs(event.y) <= 90) {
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
      const last = state.palette.split(" ").findLastIndex((colour) => colour !== "#00000000");
      const digits = Math.max(0, Math.min(10, -Math.ceil(Math.log10(shading.step[0]))));
      const [sign, within] = index === 0 ? ["≤", 1] : index === last ? ["≥", 0] : ["≈", 0.5];
      parts.push(`${sign} ${(shading.low[0] + (index + within) * shading.step[0]).toFixed(digits)}`);
    }
  }
  state.readout.textContent = parts.join("   ");
}
