const FALLBACK_HEIGHT = "520px";

// server_document puts the page in a bare <div>, which would have no height.
function fillHost(inner) {
  let page = inner;
  while (page.getRootNode().host) page = page.getRootNode().host;
  const wrapper = page.parentElement;
  if (wrapper?.tagName !== "DIV" || wrapper.hasAttributes()) return;
  wrapper.style.height = "100%";
  if (wrapper.clientHeight < 120) wrapper.style.height = FALLBACK_HEIGHT;
}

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
  const fill = new ResizeObserver(() => {
    fill.disconnect();
    fillHost(root);
  });
  fill.observe(root); // it is first called once the element is in the page and has a size

  // For scripts that drive the page: data-settled takes the ticket once the server has no work left.
  let ticket = (root.dataset.settled = 0);
  root.askIfSettled = () => (model.send_msg(["settled?", ++ticket]), ticket);
  model.on("msg:custom", ({ settled }) => (root.dataset.settled = settled));
  return root;
}
