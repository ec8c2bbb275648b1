// Changes that reach a notebook before it has drawn the output are lost. So this knocks until an
// answer gets through, and only then says that it is shown.
export function render({ model }) {
  let knocks = 0;
  const timer = setInterval(() => (++knocks > 2000 ? clearInterval(timer) : model.send_msg(["knock"])), 300);
  model.on("msg:custom", () => {
    clearInterval(timer);
    model.send_msg(["shown"]);
  });
  model.on("remove", () => clearInterval(timer));
  const root = element("span");
  model.on("msg:custom", () => keepKeys(root));
  return root;
}

// JupyterLab cannot see a field inside a shadow root, and would take its keys for commands.
function keepKeys(inner) {
  let outer = inner;
  while (outer.getRootNode().host) outer = outer.getRootNode().host;
  outer.dataset.lmSuppressShortcuts = "true";
}
