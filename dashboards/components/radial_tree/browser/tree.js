// The tree's element. Hovering is drawn here at once; what a click means is the server's to say.

import { clamp, htmlElement, placeTip, readTheme, rgbOf, svgElement, themed } from "../../page_theme.js";
import { patchChildren } from "./patch.js";
import { angleOf, arcTo, polar } from "./polar.js";
import { densityRing, memberRing } from "./rings.js";

// A pointer that only crosses a node, or the gap between two, asks for nothing.
const PREVIEW_DELAY = { node: 25, none: 200 };
// A picture comes in these parts, which may arrive frames apart.
const PARTS = ["tree", "ring", "kept"];

function inkOn(colour) {
  const [red, green, blue] = rgbOf(colour);
  return 0.3 * red + 0.59 * green + 0.11 * blue > 0.5 ? "#000" : "#fff";
}

class Tree {
  constructor(model) {
    this.model = model;
    this.nodes = new Map();
    this.hovered = this.held = null;
    [this.below, this.highlight, this.above, this.badge] = ["below", "highlight", "above", "badge"].map((name) => svgElement("g", { class: name, "aria-hidden": true }));
    this.knots = svgElement("g");
    this.svg = svgElement("svg", {
      role: "tree",
      "aria-multiselectable": true,
      pointermove: (event) => this.point(event),
      pointerleave: () => this.hover(null),
      click: (event) => this.click(event),
      keydown: (event) => this.press(event),
    }, this.below, this.highlight, this.above, this.knots, this.badge);
    this.hint = htmlElement("div", { class: "hint" });
    this.tip = htmlElement("div", { class: "tip", hidden: "" });
    this.stage = htmlElement("div", { class: "stage" }, this.svg, this.tip);
    this.root = htmlElement("div", { class: "tree" }, this.stage, this.hint);
    this.observer = new ResizeObserver(() => this.request());
    this.observer.observe(this.stage);
  }

  request() {
    this.pendingFrame ??= requestAnimationFrame(() => {
      this.pendingFrame = null;
      if (PARTS.every((part) => this.model[part])) this.draw();
    });
  }

  draw() {
    const [tree, ring, kept] = PARTS.map((part) => JSON.parse(this.model[part]));
    this.theme = readTheme(this.root, this.model.dark);
    this.hint.textContent = this.model.served ? "Click to keep, double-click to open or close" : "Point at a node to see it, click to hold it";
    for (const node of kept) node.colour = themed(node.colour, this.theme);
    const { clientWidth: width, clientHeight: height } = this.stage;
    if (Math.min(width, height) < 100) return;
    this.leaves = tree.leaves;
    this.ring = (ring.kind === "members" ? memberRing : densityRing)(ring, Math.min(width, height) / 2, this.theme);
    this.place(tree, kept);

    const nodes = [...this.nodes.values()];
    const entry = this.nodes.get(Number(this.svg.getRootNode().activeElement?.dataset?.node)) ?? nodes[0];
    this.svg.setAttribute("viewBox", [-width / 2, -height / 2, width, height].join(" "));
    this.svg.setAttribute("aria-label", tree.title || "Tree");
    patchChildren(this.below,
      ...this.ring.below,
      ...nodes.slice(1).map((node) => this.branch(node, node.above?.colour)),
      ...kept.flatMap(({ id, runs, colour }) => this.ring.marks(runs, colour, this.nodes.get(id))));
    patchChildren(this.above, ...this.ring.above);
    patchChildren(this.knots, ...nodes.map((node) => this.knot(node, ring.kind === "members", node === entry)));
    nodes.forEach((node, i) => (node.element = this.knots.children[i]));
    if (!this.nodes.has(this.held)) this.held = null;
    if (!this.nodes.has(this.hovered)) this.hover(null);
    this.drawHighlight();
  }

  place(tree, kept) {
    const { treeRadius } = this.ring;
    const ends = tree.nodes.filter((node) => !node.open).length;
    const largest = clamp(Math.min(treeRadius / 9, (2.8 * treeRadius) / ends), 2.5, 13);
    this.nodes = new Map();
    for (const node of tree.nodes) {
      node.distance = node.radius * treeRadius;
      [node.x, node.y] = polar(node.distance, node.angle);
      node.r = largest * (node.open && node.parent !== null ? 0.38 + 0.3 * Math.sqrt(node.size / tree.leaves) : 0.62 + 0.38 * Math.min(1, Math.sqrt((node.size * ends) / tree.leaves / 2)));
      node.colour = kept.find(({ id }) => id === node.id)?.colour;
      const parent = this.nodes.get(node.parent);
      node.above = parent?.colour ? parent : parent?.above;
      node.path = [...(parent?.path ?? []), node.id];
      this.nodes.set(node.id, node);
    }
  }

  branch(node, colour) {
    const { distance, angle, x, y } = this.nodes.get(node.parent);
    const d = `M${x},${y}${distance ? arcTo(distance, angle, node.angle) : ""}L${node.x},${node.y}`;
    const path = svgElement("path", { d, class: "branch", "stroke-width": 1 + 2.5 * Math.sqrt(node.size / this.leaves) });
    if (colour) path.style.stroke = colour;
    return path;
  }

  knot(node, counted, entry) {
    const circle = svgElement("circle", { r: node.r });
    const count = svgElement("text", {}, counted && node.r >= 3 + 2.6 * String(node.size).length && (!node.open || !node.distance) ? node.size : "");
    if (node.colour) {
      circle.style.fill = circle.style.stroke = node.colour;
      circle.setAttribute("r", node.r + 2);
      count.style.fill = inkOn(node.colour);
    } else if (node.above) circle.style.stroke = node.above.colour;
    return svgElement("g", {
      class: node.open && node.distance ? "node open" : "node",
      transform: `translate(${node.x},${node.y})`,
      tabindex: entry ? 0 : -1,
      role: "treeitem",
      "data-node": node.id,
      "aria-label": node.label,
      "aria-level": node.path.length,
      "aria-selected": Boolean(node.colour),
      ...(node.size > 1 && { "aria-expanded": node.open }),
      focus: ({ target }) => target.matches(":focus-visible") && this.hover(node.id),
      blur: () => !this.svg.matches(":hover") && this.hover(null),
    }, circle, count);
  }

  drawHighlight() {
    const node = this.nodes.get(this.hovered ?? this.held);
    const opens = node && this.hovered !== null && this.model.served && node.size > 1;
    patchChildren(this.badge, ...(opens ? [svgElement("circle", { r: 7 }), svgElement("text", {}, node.open ? "−" : "+")] : []));
    this.highlight.replaceChildren();
    placeTip(this.tip, this.stage, "");
    if (!node) return;
    const colour = node.colour ?? this.theme.accent;
    const below = [...this.nodes.values()].filter((other) => other !== node && other.path.includes(node.id));
    this.highlight.append(
      ...below.map((other) => this.branch(other, colour)),
      ...this.ring.marks(node.runs, colour, node),
      svgElement("circle", { cx: node.x, cy: node.y, r: node.r + 5, fill: colour, opacity: 0.55 }),
    );
    if (this.hovered === null) return;
    // In the corner farthest from the node, where it hides neither the node nor much of the ring.
    placeTip(this.tip, this.stage, node.label, node.x > 0 ? -12 : this.stage.clientWidth, node.y > 0 ? -16 : this.stage.clientHeight + 12);
    this.badge.setAttribute("transform", `translate(${node.x + node.r + 5},${node.y - node.r - 5})`);
  }

  hover(id) {
    if (id === this.hovered && id !== null) return;
    this.hovered = id;
    this.drawHighlight();
    const previewed = id ?? this.held ?? -1;
    if (previewed === this.previewing) return;
    this.previewing = previewed;
    clearTimeout(this.waiting);
    this.waiting = setTimeout(() => (this.model.previewed = previewed), PREVIEW_DELAY[id === null ? "none" : "node"]);
  }

  /** The node or the ring's segment under the pointer. A near miss of a node counts. */
  under(event) {
    if (!this.ring) return {};
    const { left, top, width, height } = this.svg.getBoundingClientRect();
    const [x, y] = [event.clientX - left - width / 2, event.clientY - top - height / 2];
    const miss = (node) => Math.hypot(node.x - x, node.y - y) - node.r;
    const node = [...this.nodes.values()].reduce((a, b) => (miss(b) < miss(a) ? b : a));
    if (this.badge.contains(event.target) && miss(node) > 0) return { node: this.nodes.get(this.hovered), onBadge: true };
    if (miss(node) < 9) return { node };
    const distance = Math.hypot(x, y);
    if (distance < this.ring.inner || distance > this.ring.outer + 6) return {};
    return { leaf: Math.floor(angleOf(x, y) * this.leaves), place: [x + width / 2, y + height / 2] };
  }

  point(event) {
    const { node, leaf, place } = this.under(event);
    this.hover(node?.id ?? null);
    if (place) placeTip(this.tip, this.stage, this.ring.words(leaf), ...place);
    this.svg.style.cursor = node || (place && this.ring.clickable && this.model.served) ? "pointer" : "";
  }

  click(event) {
    const { node, leaf, onBadge } = this.under(event);
    if (onBadge) return this.toggle(node);
    // The second click of a double click undoes the first, though the node may have moved since.
    const twice = event.detail === 2 && this.lastClicked;
    this.lastClicked = twice ? null : node;
    if (twice || node) this.keep(twice || node);
    else if (leaf !== undefined && this.ring.clickable) this.model.send_msg(["leaf_clicked", leaf]);
    if (twice) this.toggle(twice);
  }

  keep(node) {
    if (this.model.served) return this.model.send_msg(["clicked", node.id]);
    this.held = this.held === node.id ? null : node.id;
    this.hover(node.id);
  }

  toggle(node) {
    if (this.model.served && node.size > 1) this.model.send_msg(["toggled", node.id]);
  }

  /** As in a list of folders: up and down move, right opens, left closes, Enter keeps. */
  press(event) {
    const nodes = [...this.nodes.values()];
    const node = this.nodes.get(Number(event.target.dataset.node));
    if (!node) return;
    const at = nodes.indexOf(node);
    const go = (other) => {
      if (!other) return;
      node.element.setAttribute("tabindex", -1);
      other.element.setAttribute("tabindex", 0);
      other.element.focus({ preventScroll: true });
      this.hover(other.id);
    };
    const action = {
      ArrowDown: () => go(nodes[at + 1]),
      ArrowUp: () => go(nodes[at - 1]),
      ArrowRight: () => (node.open ? go(nodes[at + 1]) : this.toggle(node)),
      ArrowLeft: () => (node.open && this.model.served ? this.toggle(node) : go(this.nodes.get(node.parent))),
      Home: () => go(nodes[0]),
      Enter: () => this.keep(node),
      " ": () => this.keep(node),
    }[event.key];
    if (!action) return;
    action();
    event.preventDefault();
    event.stopPropagation();
  }
}

export function render({ model }) {
  const tree = new Tree(model);
  model.on([...PARTS, "dark"], () => tree.request());
  model.on("remove", () => tree.observer.disconnect());
  return tree.root;
}
