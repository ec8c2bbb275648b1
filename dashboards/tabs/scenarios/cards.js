export function render({ model }) {
  const root = element("div", "cards");

  function card({ name, colour, share, size, members, typical, here, image, context, line }) {
    const { frame, whole } = model.content;
    const select = () => model.send_msg(["select", members]);
    const pick = button("", `Select the members of scenario ${name}`, select, "pick");
    pick.append(element("b", "name", name), element("b", "share", share), element("span", "size", size));
    const map = thumbnail(frame, image, { context, whole, line });
    map.onclick = select;
    map.prepend(drawn("title", {}, "Lines: this scenario's mean. Dashed: the mean of all. Colour: their difference."));

    const facts = element("div", "facts");
    if (here.length) {
      const [place, mean, range] = here;
      facts.append(element("span", "", `At ${place}`), element("b", "value", mean), element("span", "", range));
    }
    const usual = element("span", "usual", "Most typical ", memberButton(model, typical, "member"));
    const list = element("div", "members", "", ...members.map((label) => memberButton(model, label, "member")));
    const made = element("section", "card", "", element("header", "", "", pick, ...(typical ? [usual] : [])), map, facts, list);
    made.style.setProperty("--colour", colour);
    made.ariaLabel = `Scenario ${name}`;
    return made;
  }

  function mark() {
    markMembers(model, root);
    root.querySelectorAll(".pick").forEach((pick, index) => {
      const { members } = model.content.cards[index];
      pick.ariaPressed = members.length === model.selected.length && members.every((m) => model.selected.includes(m));
    });
  }

  drawing(model, ["content"], () => {
    const { cards } = model.content;
    if (!cards) return;
    root.replaceChildren(...cards.map(card));
    mark();
  });
  drawing(model, ["selected", "hovered"], mark);
  return root;
}
