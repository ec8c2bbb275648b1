export function render({ model, view }) {
  const root = Object.assign(element("div", "notice"), { role: "alert" });
  const show = (notes, action) => {
    root.replaceChildren(element("div", "", "", ...notes.map((note) => element("p", "", note))), action);
    root.hidden = !notes.length;
  };
  drawing(model, ["notes"], () => show(model.notes, button("×", "Dismiss", () => model.send_msg(["dismiss"]), "quiet")));

  // Bokeh takes what a patch brings for its own, and would send it all back with the next gesture.
  const page = view.model.document;
  const apply = page.apply_json_patch.bind(page);
  page.apply_json_patch = (...patch) => {
    apply(...patch);
    page._new_models?.clear();
  };

  // With no server the controls would still move, and label a picture that no longer follows them.
  page.on_event("connection_lost", () => {
    for (const part of view.el.parentNode.children) {
      if (part !== view.el) Object.assign(part, { inert: true }).style.opacity = 0.5;
    }
    show(["The connection to the server was lost."], button("Reload", "Open this view again", () => location.reload()));
  });
  return root;
}
