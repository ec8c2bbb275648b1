function row({ colour, parts, share }) {
  const swatch = element("i");
  swatch.style.background = colour;
  const words = element("span", "parts", "", ...parts.map((part) => element("span", "", part)));
  return Object.assign(element("li", "class", "", swatch, words, element("span", "share", share)), { title: parts.join("\n") });
}

export function render({ model }) {
  const [list, extent] = [element("ul"), element("span", "extent")];
  drawing(model, ["rows", "extent"], () => {
    list.replaceChildren(...model.rows.map(row));
    extent.textContent = model.extent;
  });
  return element("div", "", "", extent, list);
}
