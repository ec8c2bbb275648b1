export function render({ model }) {
  const line = element("div", "where");
  drawing(model, ["entries", "waiting"], () => {
    const entries = model.entries.map((text, index) => {
      const entry = button(text, `${text} Click to show it.`, () => model.send_msg(["show", index]), "entry");
      entry.dataset.rank = index + 1;
      return entry;
    });
    const nothing = model.waiting ? "Looking…" : "This needs more than one member.";
    line.replaceChildren(element("b", "", "Where to look"), ...(entries.length ? entries : [element("span", "", nothing)]));
  });
  return line;
}
