const [CAPTION, GAP, NARROWEST] = [19, 4, 84]; // pixels

export function render({ model }) {
  const root = element("div", "stamps");

  function stamp({ member, name, colour, image, line }) {
    const made = memberButton(model, member, "stamp", "");
    const caption = element("span", "caption", "", element("b", "", name), member);
    made.append(caption, thumbnail(model.content.frame, image, { line }));
    made.style.setProperty("--colour", css(colour));
    return made;
  }

  // The fewest columns, and so the largest stamps, with which all fit.
  function fit() {
    const { frame, stamps } = model.content;
    if (!stamps || !root.clientWidth) return;
    const width = (columns) => (root.clientWidth - 16 + GAP) / columns - GAP;
    const height = (columns) =>
      Math.ceil(stamps.length / columns) * ((width(columns) * frame.height) / frame.width + CAPTION + GAP);
    let columns = 1;
    while (height(columns) > root.clientHeight - 4 && width(columns + 1) >= NARROWEST) columns++;
    root.style.gridTemplateColumns = `repeat(${columns}, minmax(0, 1fr))`;
  }

  new ResizeObserver(fit).observe(root);
  drawing(model, ["content"], () => {
    root.replaceChildren(...(model.content.stamps ?? []).map(stamp));
    fit();
    markMembers(model, root);
  });
  drawing(model, ["selected", "hovered"], () => markMembers(model, root));
  return root;
}
