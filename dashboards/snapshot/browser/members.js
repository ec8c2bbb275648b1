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
}
