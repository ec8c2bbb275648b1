const FRAME = 150; // milliseconds for which a play shows a step, at least
const ASK_EVERY = 30; // the server moves on only once the views have the step before
const ECHO = 3000; // for which a busy server may still report earlier steps than the hand has reached

export function render({ model }) {
  const send = (...message) => model.send_msg(message);
  const range = Object.assign(element("input"), { type: "range", min: 0, step: 1, ariaLabel: "Time" });
  const label = element("span", "time-label");
  const go = throttled(80, (index) => send("go", index));
  let playing = null;
  let asked = { index: null, at: -Infinity };
  let moved = -Infinity;
  model.on("index", () => (moved = performance.now()));

  // A narrow window keeps the lead alone: the map's heading has the valid time.
  function name(step) {
    const [lead, valid = ""] = step.split(/(?=, valid)/);
    label.replaceChildren(lead, element("span", "valid", valid));
    label.title = range.ariaValueText = step;
  }
  function move(index) {
    range.value = index;
    asked = { index: range.valueAsNumber, at: performance.now() };
    name(model.steps[range.valueAsNumber]);
    go(range.valueAsNumber);
  }
  function play(on) {
    clearInterval(playing);
    if (on) asked.at = -Infinity;
    playing = on ? setInterval(() => performance.now() - moved > FRAME && send("advance", model.index), ASK_EVERY) : null;
    player.textContent = on ? "Stop" : "Play";
  }
  const step = (by) => move(range.valueAsNumber + by);
  const player = button("Play", "Play through time", () => play(!playing), "player");
  const earlier = button("‹", "Earlier (left arrow key)", () => step(-1));
  const later = button("›", "Later (right arrow key)", () => step(1));
  const stepper = element("div", "stepper", "", player, earlier, range, later);
  range.oninput = () => move(range.valueAsNumber);

  function onKey(event) {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const typing = event.composedPath()[0].matches?.("input, select, textarea, [contenteditable]");
    if (by && !typing && !event.defaultPrevented && !event.altKey && model.steps.length > 1) step(by);
  }
  document.addEventListener("keydown", onKey);
  model.on("remove", () => {
    document.removeEventListener("keydown", onKey);
    play(false);
  });

  // The server's echo of an earlier step must not pull the slider back under the hand.
  let deferred;
  function show() {
    clearTimeout(deferred);
    const patience = model.index === asked.index ? 400 : ECHO;
    if (performance.now() - asked.at < patience) return void (deferred = setTimeout(show, 100));
    asked.at = -Infinity;
    stepper.hidden = model.steps.length < 2;
    if (stepper.hidden) play(false);
    range.max = model.steps.length - 1;
    range.value = model.index;
    name(model.steps[model.index] ?? "");
  }
  drawing(model, ["steps", "index"], show);
  return element("div", "time", "", stepper, label);
}
