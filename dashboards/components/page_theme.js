// The page's colours, and elements whose text is never read as markup.

const THEME_DEFAULTS = {
  dark: { surface: "#161b22", text: "#e6edf3", muted: "#9aa7b4", line: "#39424e", accent: "#58a6ff" },
  light: { surface: "#ffffff", text: "#1f2933", muted: "#5f6b7a", line: "#d0d7de", accent: "#0969da" },
};

/** Reads the --es-* variables, and sets --surface, --text... on `root` for its style sheet. */
export function readTheme(root, dark) {
  const style = getComputedStyle(root);
  const theme = { dark, font: style.fontFamily || "sans-serif" };
  for (const [name, fallback] of Object.entries(THEME_DEFAULTS[dark ? "dark" : "light"])) {
    theme[name] = style.getPropertyValue(`--es-${name}`).trim() || fallback;
    root.style.setProperty(`--${name}`, theme[name]);
  }
  root.style.colorScheme = dark ? "dark" : "light";
  return theme;
}

/** A picture may name one of the theme's colours, such as "text". */
export function themed(colour, theme) {
  return colour in THEME_DEFAULTS.dark ? theme[colour] : colour;
}

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

/** A function among the attributes listens to the event of that name. */
export function htmlElement(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svgElement(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const colourProbe = document.createElement("canvas").getContext("2d");

/** Red, green and blue of any CSS colour, from 0 to 1. */
export function rgbOf(colour) {
  colourProbe.fillStyle = "#888888";
  colourProbe.fillStyle = colour;
  const text = colourProbe.fillStyle;
  const parts = text[0] === "#" ? text.match(/\w\w/g).map((hex) => parseInt(hex, 16)) : text.match(/[\d.]+/g);
  return parts.slice(0, 3).map((part) => part / 255);
}

export function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
}

/** Shows `text` beside (x, y) and inside `root`; no text hides it. */
export function placeTip(tip, root, text, x, y) {
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  const top = y + 16 + tip.offsetHeight > root.clientHeight ? y - 12 - tip.offsetHeight : y + 16;
  tip.style.left = `${clamp(x + 14, 0, Math.max(0, root.clientWidth - tip.offsetWidth))}px`;
  tip.style.top = `${Math.max(0, top)}px`;
}
