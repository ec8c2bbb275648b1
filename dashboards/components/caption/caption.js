function key({ text, colour, shape, opacity }) {
  const swatch = element("i", shape);
  Object.assign(swatch.style, { color: css(colour), opacity });
  return element("span", "key", "", swatch, text);
}

function bar({ label, colours, ticks, opacity }) {
  const steps = colours.map((colour) => {
    const step = element("i", "");
    Object.assign(step.style, { background: css(colour), opacity });
    return step;
  });
  const marks = element("span", "ticks", "", ...ticks.map((tick) => element("b", "", tick)));
  const scale = element("span", "scale", "", element("span", "steps", "", ...steps), marks);
  const name = element("span", "name", label);
  if (label.length > 20) name.style.width = `${0.45 * label.length + 3}ch`; // two lines leave the keys more room
  return element("span", "bar", "", name, scale);
}

function legend({ keys = [], bars = [] }) {
  return [...bars.map(bar), element("span", "keys", "", ...keys.map(key))];
}

function verdictBox({ headline, reason, origin, doubtful }) {
  const words = [element("h3", "", headline), element("p", "", reason), element("p", "origin", origin && `From ${origin}`)];
  return Object.assign(element("div", doubtful ? "verdict doubtful" : "verdict", "", ...words), { role: "status" });
}

function heading({ title = "", subtitle = "", note = "", hint = "", verdict }, status, accept) {
  const facts = subtitle.split(/( · )/).map((fact) => element("span", fact.length > 3 && fact.length < 18 ? "unbroken" : "", fact));
  const small = element("span", "small", "", element("span", "subtitle", "", ...(subtitle ? facts : [])), " ", element("span", "hint", hint));
  // It goes under the title where it would take more than three lines beside it.
  small.style.flexBasis = `${(subtitle.length + hint.length) / 3 + 2}ch`;
  small.hidden = !subtitle && !hint;
  const parts = [element("h2", "title", title), small, ...(verdict ? [verdictBox(verdict)] : [])];
  if (status.message) {
    const message = element("div", "message", "", element("p", "", status.message));
    message.role = "alert";
    if (status.offer) {
      message.append(Object.assign(element("button", "", status.offer), { onclick: accept }));
    }
    parts.push(message);
  } else if (note) {
    parts.push(element("div", "under", "", element("div", "note", note)));
  }
  if (status.busy) {
    const share = status.share == null ? "" : ` ${Math.round(100 * status.share)}%`;
    parts.push(Object.assign(element("div", "busy", `${status.busy}…${share}`), { role: "status" }));
  }
  return parts;
}

export function render({ model }) {
  const root = element("div", model.part);
  const draw = () => {
    const accept = () => model.send_msg(["accept"]);
    const parts =
      model.part === "legend" ? legend(model.caption) : heading(model.caption, model.status, accept);
    root.replaceChildren(...parts);
  };
  model.on("caption", draw);
  model.on("status", draw);
  draw();
  return root;
}
