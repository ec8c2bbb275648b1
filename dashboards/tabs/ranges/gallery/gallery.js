const HEADING = 20; // pixels above each map
const NAME = 160; // pixels that a long name needs
const GAP = 8;

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function tile(model, { name, colour, image }, index) {
  const { outline: { width, height, coasts }, enlarged } = model.picture;
  const map = element(model.served ? "button" : "div", "map", "",
    shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `Likelihood of ${name}` },
      shape("image", { ...image, preserveAspectRatio: "none" }),
      shape("path", { d: coasts })));
  const swatch = element("i");
  swatch.style.background = colour;
  const heading = element("figcaption", "", "", swatch, Object.assign(element("span", "", name), { title: name }));
  if (model.served) {
    map.ariaPressed = index === enlarged;
    map.onclick = () => model.send_msg(["clicked", index]);
    heading.append(button("×", `Remove ${name}`, () => model.send_msg(["dropped", index]), "quiet"));
  }
  return element("figure", "tile", "", heading, map);
}

// The widths of a map and of its column, and the number of columns, that make the map largest.
function largest(count, aspect, width, height) {
  const layouts = [1, 2, 3].map((rows) => {
    const columns = Math.ceil(count / rows);
    const column = Math.floor((width - GAP * (columns - 1)) / columns);
    return [Math.min(column, Math.floor(((height - GAP * (rows - 1)) / rows - HEADING) * aspect)), column, columns];
  });
  return layouts.reduce((best, layout) => (layout[0] > best[0] ? layout : best));
}

export function render({ model }) {
  const tiles = element("div", "tiles");
  const ramp = element("i");
  const root = element("div", "gallery", "", tiles, element("div", "scale", "", element("span", "", "100%"), ramp, element("span", "", "0%")));
  const fit = () => {
    const { outline, tiles: all } = model.picture;
    if (!all) return;
    const [map, column, columns] = largest(all.length, outline.width / outline.height, tiles.clientWidth, tiles.clientHeight);
    tiles.style.setProperty("--columns", columns);
    tiles.style.setProperty("--map", `${map}px`);
    tiles.style.setProperty("--tile", `${Math.max(map, Math.min(column, NAME))}px`);
  };
  drawing(model, ["picture", "served"], () => {
    const { tiles: all = [], scale = [] } = model.picture;
    const focused = [...tiles.querySelectorAll(".map")].indexOf(root.getRootNode().activeElement);
    tiles.replaceChildren(...all.map((one, index) => tile(model, one, index)));
    tiles.querySelectorAll(".map")[focused]?.focus();
    ramp.style.background = `linear-gradient(to top, ${scale})`;
    fit();
  });
  const observer = new ResizeObserver(fit);
  observer.observe(tiles);
  model.on("remove", () => observer.disconnect());
  return root;
}
