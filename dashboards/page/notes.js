export function render({ model }) {
  const root = Object.assign(element("div", "notice"), { role: "alert" });
  drawing(model, ["notes"], () => {
    const list = element("div", "", "", ...model.notes.map((note) => element("p", "", note)));
    root.replaceChildren(list, button("×", "Dismiss", () => model.send_msg(["dismiss"]), "quiet"));
    root.hidden = !model.notes.length;
  });
  return root;
}
