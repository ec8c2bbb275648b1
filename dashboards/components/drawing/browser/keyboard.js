// A plot that is reached with the Tab key shows a cross. Arrows move it, and Enter clicks there.

const WAYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const STEP = 1 / 40; // of the plot, and a tenth of that with Shift

export function addKeyboard(canvas, host) {
  const { canvas_view, frame } = canvas.view;
  const surface = canvas_view.events_el;
  const name = canvas.sources.land ? "Map" : "Chart";
  surface.style.outline = "none"; // a click gives it the focus too
  if (!canvas.served) return void Object.assign(surface, { role: "img", ariaLabel: name, tabIndex: -1 });

  Object.assign(surface, { role: "application", ariaLabel: `${name}: arrow keys move a cross, and Enter clicks there` });
  const cross = Object.assign(document.createElement("div"), { className: "cross", hidden: true });
  host.append(cross);
  let shares = [0.5, 0.5];
  const place = () => {
    const { left, top, width, height } = canvas.view.frame.bbox;
    const [x, y] = [left + shares[0] * width, top + shares[1] * height];
    cross.style.translate = `${x}px ${y}px`;
    return [frame.x_scale.invert(x), frame.y_scale.invert(y)];
  };
  surface.addEventListener("focus", () => ((cross.hidden = !surface.matches(":focus-visible")), place()));
  for (const leaving of ["blur", "pointerdown"]) surface.addEventListener(leaving, () => (cross.hidden = true));
  surface.addEventListener("keydown", (event) => {
    const way = WAYS[event.key];
    if (cross.hidden || !(way || event.key === "Enter")) return;
    event.preventDefault();
    if (!way) return canvas.tell("tap", ...place());
    shares = shares.map((share, i) => Math.min(1, Math.max(0, share + way[i] * STEP * (event.shiftKey ? 0.1 : 1))));
    place();
  });
}
