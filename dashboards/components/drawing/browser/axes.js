// Applies the "axes" source to the plot, and keeps a map's proportions.

export function plotSize({ plot }) {
  try {
    return [plot.inner_width, plot.inner_height];
  } catch {
    return [0, 0]; // not laid out yet
  }
}

export function applyAxes(canvas) {
  const axes = canvas.sources.axes.data;
  canvas.scales.forEach((scale, row) => {
    const kind = axes.degrees[row] ? "degrees" : axes.ticks[row].length ? "fixed" : "plain";
    const [ticker, formatter] = scale[kind];
    if (kind === "fixed") ticker.ticks = [...axes.ticks[row]];
    scale.axis.setv({ ticker, formatter, axis_label: axes.label[row] || null, visible: axes.visible[row] });
    scale.grid.setv({ ticker, visible: axes.visible[row] });
  });
  fit(canvas, true);
}

// With an aspect, the ranges grow until a pixel is `aspect` times as many x units as y units.
export function fit(canvas, goHome) {
  const { plot, opening } = canvas;
  const axes = canvas.sources.axes.data;
  if (!axes.low.length) return;
  const [width, height] = plotSize(canvas);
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
  let next = goHome || atHome ? home : proportioned(ranges.map(({ start, end }) => [start, end]));
  if (aspect && opening.middle) {
    next = proportioned(opening.middle.map((at, row) => [at - (row * opening.height) / 2, at + (row * opening.height) / 2]));
    canvas.opening = {};
  }
  ranges.forEach((range, row) => {
    range.setv({ start: next[row][0], end: next[row][1], reset_start: home[row][0], reset_end: home[row][1] });
  });
  tellWindow(canvas);
}

export function tellWindow(canvas) {
  const { x_range: x, y_range: y } = canvas.plot;
  const [width, height] = plotSize(canvas);
  if (canvas.sources.axes.data.aspect[0] && width > 0 && height > 0) canvas.tell("window", x.start, x.end, y.start, y.end, height);
}
