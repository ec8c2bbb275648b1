function drawn(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// A small map: an image, the coasts, and then paths by their class. The inner svg clips them.
function thumbnail({ width, height, coasts }, image, paths) {
  const lines = Object.entries({ coasts, ...paths }).map(([name, d]) => drawn("path", { class: name, d }));
  const clipped = drawn("svg", { width, height }, drawn("image", { ...image, preserveAspectRatio: "none" }), ...lines);
  const edge = drawn("path", { class: "edge", d: `M0 0H${width}V${height}H0Z` });
  return drawn("svg", { class: "thumbnail", viewBox: `0 0 ${width} ${height}`, "aria-hidden": true }, clipped, edge);
}

function memberButton(model, label, className, text = label) {
  const made = button(text, `Member ${label}`, () => model.send_msg(["toggle", label]), className);
  made.dataset.member = label;
  made.onpointerenter = () => model.send_msg(["hover", label]);
  made.onpointerleave = () => model.send_msg(["hover", ""]);
  return made;
}

function markMembers(model, root) {
  for (const made of root.querySelectorAll("[data-member]")) {
    made.ariaPressed = model.selected.includes(made.dataset.member);
    made.classList.toggle("hovered", made.dataset.member === model.hovered);
  }
}

