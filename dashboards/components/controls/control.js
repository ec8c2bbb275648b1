// Each kind builds its elements once, and returns a function that shows a spec.

function choice(root, send) {
  const [label, select] = [element("span", "label"), element("select")];
  select.onchange = () => send("set", select.selectedIndex);
  root.append(element("label", "", "", label, select));
  let listed;
  return ({ label: text, options, value }) => {
    label.textContent = text;
    if (listed !== (listed = JSON.stringify(options))) {
      select.replaceChildren(...options.map((option) => element("option", "", option)));
    }
    select.selectedIndex = value;
    if (!root.title) select.title = options[value] ?? ""; // a long name may be cut short
  };
}

function segments(root, send) {
  const [label, group] = [element("span", "label"), element("div", "group")];
  group.role = "group";
  root.append(label, group);
  let listed;
  return ({ label: text, options, value }) => {
    label.textContent = group.ariaLabel = text;
    if (listed !== (listed = JSON.stringify(options))) {
      group.replaceChildren(...options.map((option, index) => {
        return Object.assign(element("button", "", option), { onclick: () => send("set", index) });
      }));
    }
    [...group.children].forEach((option, index) => (option.ariaPressed = index === value));
  };
}

function slider(root, send) {
  const [label, unit] = [element("span", "label"), element("span", "unit")];
  const number = Object.assign(element("input"), { type: "number", step: "any" });
  const range = Object.assign(element("input"), { type: "range" });
  const automatic = button("Auto", "Choose this from the data", () => send("set", null), "quiet");
  const follow = throttled(70, (value) => send("set", value));
  let spec;
  let held = false;
  range.onpointerdown = () => (held = true);
  range.onpointerup = range.onpointercancel = () => (held = false);
  range.oninput = () => {
    number.value = range.value;
    if (spec.live) follow(range.valueAsNumber);
  };
  range.onchange = () => follow(range.valueAsNumber);
  number.onchange = () => (number.value === "" ? show(spec) : send("set", number.valueAsNumber));
  // In JupyterLab, Enter causes no change event.
  number.onkeyup = ({ key }) => key === "Enter" && number.valueAsNumber !== spec.value && number.onchange();
  root.append(element("div", "row", "", label, automatic, number, unit), range);
  function show(next) {
    spec = next;
    label.textContent = range.ariaLabel = spec.label;
    number.ariaLabel = `${spec.label}, exact value`;
    unit.textContent = spec.unit;
    automatic.hidden = !spec.resettable;
    range.hidden = spec.low === null;
    if (held) return;
    Object.assign(range, { min: spec.low, max: spec.high, step: spec.step });
    range.value = number.value = spec.value ?? "";
  }
  return show;
}

function toggle(root, send) {
  const box = Object.assign(element("input"), { type: "checkbox" });
  const label = element("span");
  box.onchange = () => send("set", box.checked);
  root.append(element("label", "", "", box, label));
  return (spec) => {
    label.textContent = spec.label;
    box.checked = spec.value;
  };
}

function action(root, send) {
  const press = element("button");
  const problem = Object.assign(element("p", "problem"), { role: "alert" });
  const progress = Object.assign(element("p", "progress"), { role: "status" });
  press.onclick = () => send("press");
  root.append(press, problem, progress);
  return (spec) => {
    press.textContent = spec.label;
    // A button that is disabled outright would lose the keyboard's focus.
    press.ariaDisabled = Boolean(spec.working);
    progress.textContent = spec.working ? `${spec.working}…` : "";
    progress.hidden = !spec.working;
    if (spec.kind === "fold") press.ariaExpanded = Boolean(spec.value);
    problem.textContent = spec.problem ?? "";
    problem.hidden = !spec.problem;
  };
}

const heading = (root) => (spec) => root.replaceChildren(element("h3", "", spec.label));
const text = (root) => (spec) =>
  root.replaceChildren(...spec.label.split("\n\n").map((paragraph) => element("p", "", paragraph)));

function save({ name, content }) {
  const bytes = Uint8Array.from(atob(content), (character) => character.charCodeAt(0));
  const link = Object.assign(element("a"), { href: URL.createObjectURL(new Blob([bytes])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

export function render({ model }) {
  const { kind, inline, unlabelled } = model.spec;
  const root = element("div", kind);
  for (const [look, on] of Object.entries({ inline, unlabelled, wide: !model.width })) root.classList.toggle(look, Boolean(on));
  const build = { choice, segments, slider, toggle, action, fold: action, heading, text }[kind];
  const show = build(root, (...message) => model.send_msg(message));
  model.on("msg:custom", save);
  drawing(model, ["spec"], () => {
    root.title = model.spec.hint ?? "";
    show(model.spec);
  });
  return root;
}
