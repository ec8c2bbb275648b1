// The volumes' opacity curve, as points to drag.

import { clamp, htmlElement, svgElement } from "../../page_theme.js";
import { patchChildren } from "../../radial_tree/browser/patch.js";
import { paletteStops, scaleNumber } from "./colouring.js";

const PLOT = { left: 10, top: 8, width: 200, height: 64 };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export class OpacityEditor {
  /** `edited(curve, settled)` is called at each change. */
  constructor(edited) {
    this.edited = edited;
    this.held = null;
    this.plot = svgElement("svg", {
      width: 220,
      height: 102,
      pointerdown: (event) => this.grab(event),
      pointermove: (event) => this.held !== null && this.move(this.held, this.placeOf(event), false),
      lostpointercapture: () => this.letGo(),
      dblclick: (event) => this.remove(this.pointNear(event)),
    });
    const hint = htmlElement("p", {}, "Drag a point. Click to add one, double-click to remove it.");
    this.element = htmlElement("div", { class: "opacity", hidden: "" }, this.plot, hint);
  }

  show(curve, scale, dark) {
    this.curve = curve;
    const pixels = curve.map((point) => this.pixelOf(point));
    const [right, bottom] = this.pixelOf([1, 0]);
    const stops = paletteStops(scale.palette, dark).map((stop, i, all) =>
      svgElement("stop", { offset: i / (all.length - 1), "stop-color": `rgb(${stop.map((part) => Math.round(255 * part))})` }));
    const handles = pixels.map(([cx, cy], i) =>
      svgElement("circle", {
        cx,
        cy,
        r: 5,
        tabindex: 0,
        role: "slider",
        "aria-label": `Opacity at ${scaleNumber(scale, curve[i][0])}`,
        "aria-valuenow": Math.round(100 * curve[i][1]),
        keydown: (event) => this.press(event, i),
      }));
    patchChildren(this.plot,
      svgElement("linearGradient", { id: "ramp", gradientUnits: "userSpaceOnUse", x1: PLOT.left, x2: right }, ...stops),
      svgElement("rect", { class: "ground", x: PLOT.left, y: PLOT.top, width: PLOT.width, height: PLOT.height }),
      svgElement("polygon", { points: [[PLOT.left, bottom], ...pixels, [right, bottom]].join(" "), fill: "url(#ramp)" }),
      svgElement("polyline", { points: pixels.join(" ") }),
      svgElement("rect", { x: PLOT.left, y: bottom + 6, width: PLOT.width, height: 6, fill: "url(#ramp)" }),
      svgElement("text", { x: PLOT.left, y: 98 }, scaleNumber(scale, 0)),
      svgElement("text", { x: right, y: 98, "text-anchor": "end" }, scaleNumber(scale, 1)),
      ...handles,
    );
  }

  pixelOf([share, opacity]) {
    return [PLOT.left + share * PLOT.width, PLOT.top + (1 - opacity) * PLOT.height];
  }

  placeOf(event) {
    const { left, top } = this.plot.getBoundingClientRect();
    return [(event.clientX - left - PLOT.left) / PLOT.width, 1 - (event.clientY - top - PLOT.top) / PLOT.height];
  }

  pointNear(event) {
    const [x, y] = this.pixelOf(this.placeOf(event));
    return this.curve.map((point) => this.pixelOf(point)).findIndex(([px, py]) => Math.hypot(px - x, py - y) < 10);
  }

  grab(event) {
    this.held = this.pointNear(event);
    if (this.held < 0) {
      const place = this.placeOf(event);
      this.held = clamp(this.curve.filter(([share]) => share < place[0]).length, 1, this.curve.length - 1);
      this.curve = this.curve.toSpliced(this.held, 0, place);
      this.move(this.held, place, false);
    }
    this.plot.setPointerCapture(event.pointerId);
  }

  letGo() {
    this.held = null;
    this.edited(this.curve, true);
  }

  /** The ends move only up and down, and no point passes its neighbour. */
  move(i, [share, opacity], settled) {
    const [before, after] = [this.curve[i - 1], this.curve[i + 1]];
    const across = before && after ? clamp(share, before[0], after[0]) : this.curve[i][0];
    this.edited(this.curve.with(i, [across, clamp(opacity, 0, 1)]), settled);
  }

  remove(i) {
    if (i > 0 && i < this.curve.length - 1) this.edited(this.curve.toSpliced(i, 1), true);
  }

  press(event, i) {
    const arrow = ARROWS[event.key];
    if (arrow) this.move(i, this.curve[i].map((part, k) => part + 0.05 * arrow[k]), true);
    else if (event.key === "Delete") this.remove(i);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
