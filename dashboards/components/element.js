// Put before every element's script. Text only ever enters a page as textContent.

const THEMED = new Set(["text", "muted", "surface", "accent", "line", "coast"]);
const css = (colour) => (THEMED.has(colour) ? `var(--es-${colour})` : colour);

function element(tag, className = "", text = "", ...children) {
  const made = Object.assign(document.createElement(tag), { className, textContent: text });
  made.append(...children);
  return made;
}

function button(text, title, onclick, className = "") {
  const made = Object.assign(element("button", className, text), { title, onclick, type: "button" });
  if (text.length < 3) made.ariaLabel = title;
  return made;
}

// At most one call in each period, and always the last.
function throttled(period, act) {
  let waiting = null;
  let timer = null;
  const next = () => {
    timer = waiting && setTimeout(next, period);
    if (waiting) act(...waiting);
    waiting = null;
  };
  return (...values) => {
    waiting = values;
    if (!timer) next();
  };
}

// Draws now, and again when one of the parameters changes.
function drawing(model, names, draw) {
  for (const name of names) model.on(name, draw);
  draw();
}

