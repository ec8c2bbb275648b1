// The two rings. Each gives its inner radius, its drawing, marks for a node's leaves, and words.

import { clamp, htmlElement, rgbOf, svgElement } from "../../page_theme.js";
import { angleOf, polar, sector, spiral } from "./polar.js";

function ringText(radius, angle, text, extra = {}) {
  const [x, y] = polar(radius, angle);
  const side = x / radius;
  return svgElement("text", { x, y, "text-anchor": Math.abs(side) < 0.2 ? "middle" : side > 0 ? "start" : "end", ...extra }, text);
}

export function memberRing({ labels, selected, colours }, radius) {
  const count = labels.length;
  const longest = Math.min(10, Math.max(...labels.map((label) => label.length)));
  const outer = radius - 11 - 6 * Math.max(longest, 2);
  const inner = outer - clamp(radius * 0.06, 6, 14);
  const gap = count > 150 ? 0 : Math.min(0.08, count / (2 * Math.PI * outer));
  const segment = (leaf, from, to, style) =>
    svgElement("path", { d: sector(from, to, (leaf + gap) / count, (leaf + 1 - gap) / count), ...style });
  const every = Math.ceil((count * 11.5) / (2 * Math.PI * outer));
  const name = (leaf) => {
    const degrees = (360 * (leaf + 0.5)) / count;
    const flipped = degrees > 180;
    const transform = `rotate(${degrees - 90}) translate(${outer + 8}) rotate(${flipped ? 180 : 0})`;
    const text = labels[leaf].length > 10 ? `…${labels[leaf].slice(-9)}` : labels[leaf];
    return svgElement("text", { transform, "text-anchor": flipped ? "end" : "start", class: selected.includes(leaf) ? "chosen" : "" }, text);
  };
  const leaves = labels.map((_, leaf) => leaf);
  const dot = (leaf) => {
    const [cx, cy] = polar((inner + outer) / 2, (leaf + 0.5) / count);
    return svgElement("circle", { cx, cy, r: clamp((2.5 * inner) / count, 1.2, 2.8), class: "selected" });
  };
  return {
    inner,
    outer,
    treeRadius: inner - clamp(radius * 0.12, 17, 30),
    below: [
      ...leaves.map((leaf) => segment(leaf, inner, outer, { class: "segment" })),
      ...colours.flatMap((fill, leaf) => (fill ? [segment(leaf, inner - 6, inner - 3, { fill })] : [])),
      ...leaves.filter((leaf) => leaf % every === 0 && leaf + every <= count).map(name),
    ],
    above: selected.map(dot),
    marks: (runs, fill) =>
      runs.flatMap(([first, end]) => leaves.slice(first, end)).map((leaf) => segment(leaf, inner - 1, outer + 5, { fill, class: "mark" })),
    words: (leaf) => `Member ${labels[leaf]}`,
    clickable: true,
  };
}

let lastImage = {};

function densityImage(ring, inner, outer, colour) {
  const key = [inner, outer, colour, ring.image].join();
  if (lastImage.key === key) return lastImage.url;
  const [rows, columns] = ring.shape;
  const levels = Uint8Array.from(atob(ring.image), (letter) => letter.charCodeAt(0));
  const density = Math.min(2, Math.max(1.5, window.devicePixelRatio));
  const side = Math.ceil(2 * outer * density);
  const image = new ImageData(side, side);
  const rgb = rgbOf(colour).map((part) => 255 * part);
  for (let i = 0; i < side * side; i++) {
    const x = ((i % side) + 0.5) / density - outer, y = (Math.floor(i / side) + 0.5) / density - outer;
    const row = Math.floor(((Math.sqrt(x * x + y * y) - inner) / (outer - inner)) * rows);
    if (row < 0 || row >= rows) continue;
    image.data.set(rgb, 4 * i);
    image.data[4 * i + 3] = levels[row * columns + Math.floor(angleOf(x, y) * columns)];
  }
  const canvas = htmlElement("canvas", { width: side, height: side });
  canvas.getContext("2d").putImageData(image, 0, 0);
  lastImage = { key, url: canvas.toDataURL() };
  return lastImage.url;
}

export function densityRing(ring, radius, theme) {
  const { edges, ticks, units } = ring;
  const count = edges.length - 1;
  const outer = radius - Math.max(24, 10 + 6 * Math.max(...ticks.map(([, text]) => text.length)));
  const inner = outer * 0.77;
  const band = inner - 7;
  const radial = (angle, from, to, name) => svgElement("path", { d: `M${polar(from, angle)}L${polar(to, angle)}`, class: name });
  const shown = ticks.filter(([angle]) => angle < 0.97 + ticks[0][0]);
  return {
    inner: band,
    outer,
    treeRadius: band * 0.74,
    below: [
      svgElement("circle", { r: (inner + outer) / 2, "stroke-width": outer - inner, class: "ground" }),
      svgElement("image", { href: densityImage(ring, inner, outer, theme.text), x: -outer, y: -outer, width: 2 * outer, height: 2 * outer, opacity: 0.85 }),
      ...shown.map(([angle]) => radial(angle, outer, outer + 4, "tick")),
      ...shown.map(([angle, text], i) => {
        const nearTop = Math.abs(Math.sin(2 * Math.PI * angle)) < 0.6;
        return ringText(outer + (nearTop ? 12 : 7), angle, i === 0 && nearTop ? `${text} ${units}` : text);
      }),
    ],
    above: [radial(0, band, outer + 4, "origin")],
    marks: (runs, colour, node) =>
      runs.flatMap(([first, end]) => [
        svgElement("path", { d: sector(band, inner - 1, first / count, end / count), fill: colour, class: "mark" }),
        svgElement("path", { d: sector(inner, outer, first / count, end / count), fill: colour, opacity: 0.25 }),
        ...(node ? [svgElement("path", { d: spiral(node.distance, node.angle, band, (first + end) / 2 / count), stroke: colour, class: "tie" })] : []),
      ]),
    words: (leaf) => `${edges[leaf]} to ${edges[leaf + 1]} ${units}`,
    clickable: false,
  };
}
