// Members under the pointer or clicked in a gallery. Their lines stand out in maps and charts.

export class Members {
  constructor() {
    this.state = { hovered: "", selected: null };
    this.listeners = [];
  }

  /** The gestures that the server would answer by changing the shared state. */
  hear([gesture, subject], selected = []) {
    const same = (labels) => labels.length === selected.length && labels.every((label) => selected.includes(label));
    if (gesture === "hover") this.state.hovered = subject;
    else if (gesture === "select") this.state.selected = same(subject) ? [] : subject;
    else if (gesture === "toggle") this.state.selected = selected.includes(subject) ? selected.filter((label) => label !== subject) : [...selected, subject];
    else return;
    this.listeners.forEach((listener) => listener(this.state));
  }

  /** Those rows of a source of lines, in ink. */
  standingOut(lines) {
    const { hovered, selected } = this.state;
    const rows = [...lines.member.keys()].filter((row) => lines.member[row] && [hovered, ...(selected ?? [])].includes(lines.member[row]));
    const ink = getComputedStyle(document.body).getPropertyValue("--es-text");
    return {
      ...Object.fromEntries(Object.entries(lines).map(([name, column]) => [name, rows.map((row) => column[row])])),
      colour: rows.map(() => ink),
      opacity: rows.map((row) => (lines.member[row] === hovered ? 1 : 0.7)),
      width: rows.map((row) => (lines.member[row] === hovered ? 2.5 : 1.2)),
    };
  }
}
