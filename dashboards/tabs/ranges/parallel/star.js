// Spokes, ribbons and the brush, over the server's images of the places' loops.

import { clamp, htmlElement, svgElement } from "../../../components/page_theme.js";
import { patchChildren } from "../../../components/radial_tree/browser/patch.js";
import { polar } from "../../../components/radial_tree/browser/polar.js";

const GRIP = 7; // pixels within which an end of the brush is taken hold of
const ruler = document.createElement("canvas").getContext("2d");
const percent = (share) => `${Math.round(100 * share)}%`;
const isWhole = ([low, high]) => low === 0 && high === 1;

class Star {
  constructor(model) {
    this.model = model;
    this.brush = [];
    this.svg = svgElement("svg", {
      "aria-label": "Radial parallel coordinates",
      pointermove: (event) => this.move(event),
      pointerup: () => this.release(),
      pointercancel: () => this.release(),
    });
    this.hint = htmlElement("span");
    this.clear = htmlElement("button", { class: "quiet", click: () => this.send(this.brush.map(() => [0, 1])) }, "Clear the brush");
    this.stage = htmlElement("div", { class: "stage" }, this.svg);
    this.root = htmlElement("div", { class: "star" }, this.stage, htmlElement("div", { class: "hint" }, this.hint, this.clear));
    this.observer = new ResizeObserver(() => this.request());
    this.observer.observe(this.stage);
  }

  request() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw();
    });
  }

  /** The server's brush, unless the user is in the middle of drawing one. */
  receive() {
    if (this.drag && this.brush.length !== this.model.spokes.length) this.drag = null;
    if (!this.drag) this.brush = this.model.spokes.map(({ brush }) => [...brush]);
    this.request();
  }

  radiusOf(share) {
    return this.radius * (this.model.hub + (1 - this.model.hub) * share);
  }

  draw() {
    const { spokes, ribbons, everything, brushed, path_units: units } = this.model;
    const { clientWidth: width, clientHeight: height } = this.stage;
    if (Math.min(width, height) < 80) return;
    const radius = (this.radius = Math.min(width / 2 - 68, height / 2 - 20));
    const side = 1.01 * radius;
    const image = (href, name) => (href ? [svgElement("image", { href, class: name, x: -side, y: -side, width: 2 * side, height: 2 * side })] : []);
    const ribbon = ({ colour, mean, band, words }) =>
      svgElement("g", { class: "ribbon" },
        svgElement("title", {}, words),
        svgElement("path", { d: band, fill: colour, class: "band" }),
        svgElement("path", { d: mean, class: "halo" }),
        svgElement("path", { d: mean, stroke: colour, class: "mean" }));
    this.svg.setAttribute("viewBox", [-width / 2, -height / 2, width, height].join(" "));
    patchChildren(this.svg,
      ...[0, 0.5, 1].map((share) => svgElement("circle", { r: this.radiusOf(share), class: "guide" })),
      ...image(this.brush.every(isWhole) ? "" : everything, "everything"),
      ...image(brushed, "brushed"),
      svgElement("g", { transform: `scale(${radius / units})` }, ...ribbons.map(ribbon)),
      ...[0, 0.5, 1].map((share) => svgElement("text", { y: -this.radiusOf(share) + (share ? 0 : 8), class: "scale" }, percent(share))),
      ...spokes.flatMap((spoke, index) => this.spoke(spoke, index, width)),
    );
    this.clear.hidden = !this.model.served || this.brush.every(isWhole);
    this.hint.textContent = this.model.served ? "Drag along a spoke to brush" : "";
  }

  spoke({ name, colour, angle }, index, width) {
    const ends = this.brush[index];
    const [low, high] = ends.map((share) => this.radiusOf(share));
    const bar = (from, to, half, attributes) => svgElement("rect", { x: from, y: -half, width: Math.max(to - from, 1), height: 2 * half, ...attributes });
    const grip = (end) =>
      bar((end ? high : low) - 2, (end ? high : low) + 2, isWhole(ends) ? 4 : 8, {
        class: "grip", rx: 2, role: "slider", "data-end": `${index}-${end}`, ...(this.model.served && { tabindex: 0 }),
        "aria-label": `${end ? "Highest" : "Lowest"} likelihood of ${name}`, "aria-valuenow": Math.round(100 * ends[end]),
        keydown: (event) => this.press(event, index, end),
      });
    const axis = svgElement("g", { class: this.model.served ? "spoke live" : "spoke", "data-spoke": index, transform: `rotate(${360 * angle - 90})`, pointerdown: (event) => this.grab(event, index) },
      bar(this.radiusOf(0) - 8, this.radius + 12, 12, { class: "reach" }),
      bar(this.radiusOf(0), this.radius, 0.75, { class: "axis" }),
      ...(isWhole(ends) ? [] : [bar(low, high, 6, { class: "brush" })]),
      svgElement("circle", { cx: this.radius + 8, r: 4.5, fill: colour }),
      grip(0),
      grip(1));
    const lines = isWhole(ends) ? [name] : [name, `${Math.round(100 * ends[0])}–${percent(ends[1])}`];
    return [axis, this.label(lines, angle, width)];
  }

  /** Beside the spoke's end, broken in two where the card is too narrow. */
  label([name, ...more], angle, width) {
    const [x, y] = polar(this.radius + 16, angle);
    const room = width / 2 - Math.abs(x) - 5;
    const measure = (text, weight = "") => Object.assign(ruler, { font: `${weight} 11px ${getComputedStyle(this.svg).fontFamily}` }).measureText(text).width;
    const broken = name.includes(", ") ? name.replace(/, (?!…)/g, ",\n") : name.replace(/^(.*? to|\S+) /, "$1\n");
    const lines = [...(measure(name) > room ? broken : name).split("\n"), ...more];
    const insets = lines.map((line) => Math.max(0, measure(line, more.includes(line) ? "bold" : "") - room));
    const limit = this.stage.clientHeight / 2 - 7;
    const dodge = insets.slice(0, lines.length - more.length).some((inset) => inset > 4) ? Math.sign(y) * (6 * lines.length + 6) : 0;
    const top = clamp(y + dodge - 6 * (lines.length - 1), -limit, limit - 12 * (lines.length - 1));
    return svgElement("text", { class: "name", "text-anchor": x < 0 ? "end" : "start" },
      ...lines.map((line, row) => svgElement("tspan", { x: x - Math.sign(x) * insets[row], y: top + 12 * row, class: more.includes(line) ? "ends" : "" }, line)));
  }

  /** How far along a spoke the pointer is: 0 at the hub, 1 at the end. */
  shareAt(event, index) {
    const { left, top, width, height } = this.svg.getBoundingClientRect();
    const [across, down] = polar(1, this.model.spokes[index].angle);
    const distance = (event.clientX - left - width / 2) * across + (event.clientY - top - height / 2) * down;
    return (distance - this.radiusOf(0)) / (this.radius - this.radiusOf(0));
  }

  /** An end of the brush is moved, its middle slides it, and elsewhere a new one starts. */
  grab(event, index) {
    if (!this.model.served || event.button) return;
    const at = this.shareAt(event, index);
    const ends = this.brush[index];
    const grip = GRIP / (this.radius - this.radiusOf(0));
    const held = isWhole(ends) ? -1 : ends.findIndex((end) => Math.abs(end - at) < grip);
    const slides = held < 0 && !isWhole(ends) && ends[0] < at && at < ends[1];
    this.drag = { index, at, slides, from: [...ends], anchor: held < 0 ? at : ends[1 - held], slip: grip / 2 };
    this.svg.setPointerCapture(event.pointerId);
  }

  move(event) {
    if (!this.drag) return;
    const { index, at, slides, from, anchor, slip } = this.drag;
    const now = this.shareAt(event, index);
    this.drag.moved ||= Math.abs(now - at) > slip;
    if (!this.drag.moved) return;
    const shift = clamp(now - at, -from[0], 1 - from[1]);
    const ends = slides ? from.map((end) => end + shift) : [anchor, now].sort((a, b) => a - b);
    this.brush[index] = ends.map((end) => Math.round(100 * clamp(end, 0, 1)) / 100);
    this.request();
  }

  /** A click without a drag clears the spoke. */
  release() {
    if (!this.drag) return;
    const { index, moved, from } = this.drag;
    this.drag = null;
    if (moved || !isWhole(from)) this.send(moved ? this.brush : this.brush.with(index, [0, 1]));
  }

  press(event, index, end) {
    const step = { ArrowUp: 5, ArrowRight: 5, ArrowDown: -5, ArrowLeft: -5 }[event.key];
    if (!step) return;
    event.preventDefault();
    event.stopPropagation();
    const ends = this.brush[index];
    const moved = clamp(Math.round(100 * ends[end] + step) / 100, end ? ends[0] : 0, end ? 1 : ends[1]);
    this.send(this.brush.with(index, ends.with(end, moved)));
  }

  send(brush) {
    this.brush = brush;
    this.model.send_msg(["brush", brush]);
    this.request();
  }
}

export function render({ model }) {
  const star = new Star(model);
  model.on("spokes", () => star.receive());
  model.on(["ribbons", "everything", "brushed", "served"], () => star.request());
  model.on("remove", () => star.observer.disconnect());
  star.receive();
  return star.root;
}
