export function render({ model }) {
  const send = (...message) => model.send_msg(message);
  const hover = throttled(50, (label) => send("hover", label));
  const [scenarios, chips, actions] = ["scenarios", "chips", "actions"].map((name) => element("div", name));
  chips.role = "group";
  chips.ariaLabel = "Members";
  chips.onpointerleave = () => hover("");
  let focused = null;

  function chip([label, colour, selected, off], index) {
    const title = `Member ${label}${off ? " (off)" : ""}. Click to select; right-click or Delete to switch ${off ? "on" : "off"}.`;
    const made = button(label, title, () => send(off ? "switch" : "select", label), off ? "chip off" : "chip");
    if (colour) made.style.setProperty("--colour", colour);
    Object.assign(made, { ariaLabel: `Member ${label}`, ariaPressed: selected });
    made.tabIndex = (focused === null ? index === 0 : label === focused) ? 0 : -1;
    made.onpointerenter = () => hover(label);
    made.onfocus = () => (focused = label);
    made.oncontextmenu = (event) => {
      event.preventDefault();
      send("switch", label);
    };
    made.onkeydown = (event) => {
      const next = { ArrowLeft: made.previousSibling, ArrowRight: made.nextSibling }[event.key];
      if (event.key === "Delete") send("switch", label);
      if (next === undefined) return;
      event.preventDefault();
      next?.focus();
    };
    return made;
  }

  function scenario([name, colour, share, selected], index) {
    const title = `Select scenario ${name}. ${model.origin}`;
    const made = button(`${name} ${Math.round(100 * share)}%`, title, () => send("scenario", index), "chip scenario");
    made.style.setProperty("--colour", colour);
    return Object.assign(made, { ariaLabel: `Scenario ${name}`, ariaPressed: selected });
  }

  drawing(model, ["members", "scenarios"], () => {
    const hadFocus = chips.matches(":focus-within");
    const focusedScenario = [...scenarios.children].findIndex((child) => child.matches(":focus"));
    const actedByKey = Boolean(actions.querySelector(":focus-visible"));
    if (!model.members.some(([label]) => label === focused)) focused = null;
    chips.replaceChildren(...model.members.map(chip));
    if (hadFocus || actedByKey) chips.querySelector("[tabindex='0']")?.focus();
    const forget = button("×", "Forget these scenarios", () => send("forget"), "quiet");
    const name = element("span", "name", model.scenarios.length ? "Scenarios" : "Members");
    scenarios.replaceChildren(name, ...model.scenarios.map(scenario), ...(model.scenarios.length ? [forget] : []));
    scenarios.children[focusedScenario]?.focus();

    const [selected, off] = [2, 3].map((column) => model.members.filter((member) => member[column]).length);
    const quiet = (text, title, gesture) => button(text, title, () => send(gesture), "quiet");
    actions.replaceChildren();
    if (selected) {
      actions.append(
        element("span", "name", `${selected} selected`),
        quiet("Only these", "Switch off all other members", "only"),
        quiet("Switch off", "Leave the selected members out of every method", "off"),
        quiet("Clear", "Select none", "clear"),
      );
    } else if (off) {
      actions.append(element("span", "name", `${off} switched off`), quiet("All on", "Use every member", "all on"));
    } else {
      actions.append(element("span", "name", "Click to select, right-click to switch off"));
    }
  });
  return element("div", "strip", "", scenarios, chips, actions);
}
