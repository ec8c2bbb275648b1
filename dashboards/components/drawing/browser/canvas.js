// The browser's half of a canvas: embeds the plot, and gives its sources the data that arrives.

import { applyAxes, fit } from "./axes.js";
import { listen, toolOf } from "./gestures.js";
import { addKeyboard } from "./keyboard.js";
import { unpacked } from "./wire.js";

const SENT = ["axes", "land", "shading", "raster", "areas", "cells", "lines", "geography", "region", "marks", "handles", "words", "unseen"];

const rowCount = (columns) => Object.values(columns)[0].length;
const emptied = (columns) => Object.fromEntries(Object.keys(columns).map((name) => [name, []]));
const nextPaint = () => new Promise((done) => (requestAnimationFrame(() => setTimeout(done)), setTimeout(done, 250)));

export function render({ model }) {
  const host = Object.assign(document.createElement("div"), { className: "plot" });
  const received = {};
  let canvas;
  let queue = Promise.resolve();

  async function update() {
    if (!model.axes && !canvas) return;
    // A page's map is built and painted first.
    if (!canvas && !model.land && !model.shading) await nextPaint();
    canvas ??= made(model, host);
    const changed = SENT.filter((name) => canvas.sources[name] && (model[name] ?? null) !== (received[name] ?? null));
    const data = await Promise.all(changed.map((name) => (received[name] = model[name]) && unpacked(model[name])));
    changed.forEach((name, i) => (canvas.sources[name].data = data[i] ?? emptied(canvas.sources[name].data)));
    const palette = canvas.sources.shading?.data.palette[0];
    if (palette && palette !== canvas.palette) canvas.mapper.palette = (canvas.palette = palette).split(" ");
    if (changed.includes("axes")) applyAxes(canvas);
    applyTheme(canvas, model.theme);
    standOut(canvas, model);
    addRenderers(canvas);
    if (!canvas.view) await embed(canvas, host);
  }

  const request = () => (queue = queue.then(update).catch(reportError));
  for (const name of [...SENT, "theme", "hovered"]) model.on(name, request);
  if (!model.served) model.on("selected", request);
  model.on("msg:custom", () => canvas && (toolOf(canvas, "BoxSelectTool").active = true));
  model.on("remove", () => canvas?.view?.remove());
  request();
  // For scripts that drive the page: the canvas, once all that has arrived is in it.
  host.drawn = () => queue.then(() => canvas?.view?.ready).then(() => canvas);
  return host;
}

function made(model, host) {
  const page = Bokeh.require("document/document").Document.from_json(JSON.parse(model.plot));
  page.config.notifications = null;
  const [plot] = page.roots();
  const readout = Object.assign(document.createElement("div"), { className: "readout" });
  const tell = (...message) => model.send_msg(message);
  const canvas = { page, plot, ...plot.tags[0], readout, tell, served: model.served, opening: model.opening };
  host.append(readout);
  if (!model.served) {
    const box = toolOf(canvas, "BoxSelectTool");
    if (plot.toolbar.active_drag === box) plot.toolbar.active_drag = null;
    plot.toolbar.tools = plot.toolbar.tools.filter((tool) => tool !== box);
  }
  for (const size of ["inner_width", "inner_height"]) plot.properties[size].change.connect(() => fit(canvas, false));
  listen(canvas);
  return canvas;
}

async function embed(canvas, host) {
  const views = await Bokeh.embed.add_document_standalone(canvas.page, host);
  canvas.view = views.get(canvas.plot);
  addKeyboard(canvas, host);
}

// Bokeh builds five views for a renderer, so each joins the plot only once it has rows.
function addRenderers({ plot, renderers }) {
  const used = Object.values(renderers).filter((it) => plot.renderers.includes(it) || rowCount(it.data_source.data));
  if (used.length > plot.renderers.length) plot.renderers = used;
}

function applyTheme(canvas, { surface, line, muted }) {
  const { plot, scales, renderers } = canvas;
  if (canvas.surface === surface) return;
  canvas.surface = surface;
  plot.setv({ background_fill_color: surface, border_fill_color: surface });
  renderers.words.glyph.background_fill_color = { value: surface };
  for (const { axis, grid } of scales) {
    axis.setv({ axis_line_color: line, major_tick_line_color: line, major_label_text_color: muted, axis_label_text_color: muted });
    grid.grid_line_color = muted;
  }
}

// The hovered member's lines and marks in ink. In a snapshot the selected members' too, more lightly.
function standOut({ sources }, { hovered, selected, theme }) {
  const style = (member) => {
    const strong = member === hovered;
    return { colour: theme.text, edge: theme.text, opacity: strong ? 1 : 0.7, width: strong ? 2.5 : 1.2, size: strong ? 13 : 10 };
  };
  const pick = (into, ...origins) => {
    const columns = emptied(into.data);
    for (const { data } of origins) {
      data.member.forEach((member, row) => {
        if (!member || !(member === hovered || selected?.includes(member))) return;
        for (const name in columns) columns[name].push(style(member)[name] ?? data[name][row]);
      });
    }
    if (rowCount(columns) || rowCount(into.data)) into.data = columns;
  };
  pick(sources.hovered_lines, sources.lines, sources.unseen);
  pick(sources.hovered_marks, sources.marks);
}
