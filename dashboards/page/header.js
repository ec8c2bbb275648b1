const LOGO = `<svg viewBox="0 0 30 22" width="30" height="22" fill="none" stroke-width="2.4" stroke-linecap="round" aria-hidden="true">
  <path d="M2 11C14 11 16 3 28 3" stroke="#2f8fdd"/><path d="M2 11C14 11 16 19 28 19" stroke="#10a37f"/>
  <path d="M2 11H28" stroke="#ee8a12"/></svg>`;

export function render({ model }) {
  const send = (...message) => model.send_msg(message);
  const brand = element("h1", "brand", "EnsembleScope");
  brand.insertAdjacentHTML("afterbegin", LOGO);
  const tabs = model.tabs.map(([name, title]) =>
    Object.assign(element("button", "tab", title), { role: "tab", onclick: () => send("tab", name) }),
  );
  const badge = element("span", "badge");
  const theme = button("Theme", "Switch between dark and light", () => send("theme"));
  const link = button("Copy link", "Copy a link to this very view", async () => {
    publish();
    // The clipboard is closed to pages that are not served securely.
    if (!navigator.clipboard) return prompt("Copy this link:", location.href);
    await navigator.clipboard.writeText(location.href);
    link.textContent = "Copied";
    setTimeout(() => (link.textContent = "Copy link"), 1500);
  });

  drawing(model, ["tab", "dark", "badge", "simulated"], () => {
    tabs.forEach((tab, index) => (tab.ariaSelected = model.tabs[index][0] === model.tab));
    theme.textContent = model.dark ? "Light" : "Dark";
    badge.textContent = badge.title = model.badge;
    badge.classList.toggle("simulated", model.simulated);
  });
  const publish = () => model.linked && model.query && history.replaceState(null, "", `?${model.query}`);
  drawing(model, ["query"], throttled(250, publish));
  link.hidden = !model.linked;

  const list = Object.assign(element("nav", "", "", ...tabs), { role: "tablist" });
  const root = element("header", "", "", brand, list, badge, link, theme);

  // For scripts that drive the page: data-settled takes the ticket once the server has no work left.
  let ticket = (root.dataset.settled = 0);
  root.askIfSettled = () => (send("settled?", ++ticket), ticket);
  model.on("msg:custom", ({ settled }) => {
    publish();
    root.dataset.settled = settled;
  });
  return root;
}
