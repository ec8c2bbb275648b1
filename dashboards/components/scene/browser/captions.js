// Titles, legends and notes. They are drawn on the canvas, so that a saved image has them.

import { themed } from "../../page_theme.js";
import { paletteGradient, scaleNumber } from "./colouring.js";

const BAR_WIDTH = 150;
const LEGEND_ROW = 22;

export function writeText(context, text, x, y, font, colour, align = "left", widest = Infinity) {
  Object.assign(context, { font, fillStyle: colour, textAlign: align, textBaseline: "middle" });
  let shown = text;
  for (let end = text.length; end > 0 && context.measureText(shown).width > widest; end--) shown = `${text.slice(0, end - 1)}…`;
  context.fillText(shown, x, y);
  return context.measureText(shown).width;
}

/** Gives the height that the titles take. */
export function drawTitles(context, scene, theme, width) {
  if (scene.title) writeText(context, scene.title, 12, 17, `600 14px ${theme.font}`, theme.text, "left", width - 24);
  const y = scene.title ? 36 : 17;
  if (scene.subtitle) writeText(context, scene.subtitle, 12, y, `12px ${theme.font}`, theme.muted, "left", width - 24);
  return scene.subtitle ? y + 12 : scene.title ? 30 : 4;
}

/** Swatches and colour bars, in rows that end at `bottom`. Gives the height that they take. */
export function drawLegend(context, scene, theme, width, bottom) {
  const font = (context.font = `12px ${theme.font}`);
  const measure = (text) => context.measureText(text).width;
  const scales = new Map(scene.layers.filter(({ scale }) => scale?.label).map(({ scale }) => [JSON.stringify(scale), scale]));
  const swatches = scene.legend.map(([text, colour]) => ({
    width: 17 + measure(text),
    draw(x, y) {
      context.fillStyle = themed(colour, theme);
      context.fillRect(x, y - 6, 12, 12);
      writeText(context, text, x + 17, y, font, theme.text);
    },
  }));
  const bars = [...scales.values()].map((scale) => {
    const [low, high] = [0, 1].map((end) => scaleNumber(scale, end));
    const length = scales.size > 2 ? BAR_WIDTH / 3 : BAR_WIDTH;
    return {
      width: measure(scale.label + low + high) + length + 20,
      draw(x, y) {
        x += writeText(context, scale.label, x, y, font, theme.text) + 10;
        x += writeText(context, low, x, y, font, theme.muted) + 5;
        context.fillStyle = paletteGradient(context, scale.palette, theme.dark, x, x + length);
        context.fillRect(x, y - 5, length, 10);
        writeText(context, high, x + length + 5, y, font, theme.muted);
      },
    };
  });
  let [x, rows] = [Infinity, 0];
  const placed = [...bars, ...swatches].map((entry) => {
    if (x + entry.width > width - 12) [x, rows] = [12, rows + 1];
    x += entry.width + 18;
    return { entry, left: x - entry.width - 18, row: rows };
  });
  for (const { entry, left, row } of placed) entry.draw(left, bottom - (rows - row + 0.5) * LEGEND_ROW);
  return rows * LEGEND_ROW;
}

/** Equal panes in the rows and columns that leave each the most room. */
export function paneFrames(count, top, width, height) {
  const room = (columns) => Math.min(width / columns / 1.25, height / Math.ceil(count / columns));
  const columns = Array.from({ length: count }, (_, i) => i + 1).reduce((a, b) => (room(b) > room(a) ? b : a));
  const [across, down] = [width / columns, height / Math.ceil(count / columns)].map((side) => Math.max(1, Math.floor(side)));
  return Array.from({ length: count }, (_, i) => ({
    left: (i % columns) * across,
    top: top + Math.floor(i / columns) * down,
    width: across,
    height: down,
  }));
}
