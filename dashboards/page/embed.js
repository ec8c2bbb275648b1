export function render({ model }) {
  const badge = element("span", "badge");
  const link = Object.assign(element("a", "", "Open in EnsembleScope"), { target: "_blank", rel: "noopener" });
  drawing(model, ["badge", "simulated", "link"], () => {
    badge.textContent = badge.title = model.badge;
    badge.classList.toggle("simulated", model.simulated);
    link.hidden = !model.link;
    link.href = model.link;
  });
  const root = element("header", "", "", badge, link);

  // For scripts that drive the page: data-settled takes the ticket once the server has no work left.
  let ticket = (root.dataset.settled = 0);
  root.askIfSettled = () => (model.send_msg(["settled?", ++ticket]), ticket);
  model.on("msg:custom", ({ settled }) => (root.dataset.settled = settled));
  return root;
}
