// The likelihood stands first, so that a narrow card cuts the name and not the number.
function part(text) {
  const [, name = text, chance = ""] = text.match(/^(.*): (\d+%)$/) ?? [];
  return element("span", "part", "", element("b", "", chance), element("span", "name", name));
}

function row({ colour, parts, share }) {
  const swatch = element("i");
  swatch.style.background = colour;
  const words = element("span", "parts", "", ...parts.map(part));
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
