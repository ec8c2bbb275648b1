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
  return element("span");
}
