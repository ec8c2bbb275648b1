// Palettes and the opacity curve as tables of 256 entries.

import { clamp, rgbOf } from "../../page_theme.js";

function blend(a, b, share) {
  return a.map((part, i) => part + (b[i] - part) * share);
}

/** A single colour becomes shades that stand out more from the page as the value rises. */
export function paletteStops(palette, dark) {
  const stops = palette.map(rgbOf);
  if (stops.length > 1) return stops;
  const [colour] = stops;
  const shades = [blend(colour, [0, 0, 0], 0.25), colour, blend(colour, [1, 1, 1], 0.45)];
  return dark ? shades : shades.reverse();
}

export function opacityAt(curve, share) {
  const after = curve.findIndex(([at]) => at >= share);
  if (after <= 0) return curve.at(after)[1];
  const [[x0, y0], [x1, y1]] = [curve[after - 1], curve[after]];
  return y0 + ((y1 - y0) * (share - x0)) / (x1 - x0);
}

/** RGBA bytes. Alpha holds the root of the opacity, which keeps faint values apart. */
export function colourTable(palette, dark, curve = [[0, 1]]) {
  const stops = paletteStops(palette, dark);
  const table = new Uint8ClampedArray(1024);
  for (let i = 0; i < 256; i++) {
    const place = (i / 255) * (stops.length - 1);
    const before = clamp(Math.floor(place), 0, stops.length - 2);
    const colour = blend(stops[before], stops[before + 1], place - before);
    const opacity = i === 0 ? 0 : opacityAt(curve, i / 255);
    table.set([...colour, Math.sqrt(opacity)].map((part) => 255 * part), 4 * i);
  }
  return table;
}

export function paletteGradient(context, palette, dark, left, right) {
  const gradient = context.createLinearGradient(left, 0, right, 0);
  paletteStops(palette, dark).forEach((stop, i, stops) => {
    gradient.addColorStop(i / (stops.length - 1), `rgb(${stop.map((part) => Math.round(255 * part))})`);
  });
  return gradient;
}

export function shortNumber(value, digits = 3) {
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return (plain ? String(rounded) : rounded.toExponential()).replaceAll("-", "−");
}

/** Enough digits to tell the ends of the scale apart. */
export function scaleNumber({ low, high }, share) {
  const digits = 3 + Math.floor(Math.log10(Math.max(Math.abs(low), Math.abs(high), high - low) / (high - low)));
  return shortNumber(low + share * (high - low), Math.min(digits, 12));
}
