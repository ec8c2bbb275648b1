// The controls under the scene. All of them work without a server.

import { htmlElement } from "../../page_theme.js";
import { axisReading } from "./backdrop.js";
import { OpacityEditor } from "./opacity_editor.js";

export class Toolbar {
  constructor(scene) {
    const slider = (label, range, changed) =>
      htmlElement("input", {
        type: "range",
        "aria-label": label,
        ...range,
        input: (event) => changed(Number(event.target.value)),
        keydown: (event) => event.stopPropagation(),
      });
    const button = (text, title, click) => htmlElement("button", { type: "button", title, click }, text);

    this.stretch = slider("Vertical scale", { min: -2, max: 2, step: 0.05 }, (power) => scene.adjust({ stretch: 2 ** power }));
    this.share = slider("Slice position", { min: 0.001, max: 0.999, step: 0.002 }, (share) =>
      scene.adjust({ slice: { ...scene.pose.slice, share } }));
    this.axis = htmlElement("select", {
      "aria-label": "Slice",
      change: () => {
        const axis = this.axis.selectedIndex - 1;
        scene.adjust({ slice: axis < 0 ? null : { axis, share: 0.5 } }, true);
      },
    }, ...["No slice", "", "", ""].map((text) => htmlElement("option", {}, text)));
    this.reading = htmlElement("output");
    this.editor = new OpacityEditor((curve, settled) => scene.adjust({ curve }, settled));
    this.opacity = button("Opacity", "Choose which values show", () => {
      this.editing = !this.editing;
      this.show(...this.shown);
    });
    this.element = htmlElement("div", { class: "toolbar" },
      htmlElement("label", { title: "Stretch the vertical axis" }, "Height", this.stretch),
      this.axis,
      this.share,
      this.reading,
      htmlElement("span", { class: "gap" }),
      this.opacity,
      button("Reset view", "Drag to turn, Shift-drag to move, scroll to zoom", () => scene.reset()),
      button("PNG", "Save this view as an image", () => scene.save()),
      this.editor.element,
    );
  }

  show(description, { stretch, slice, curve }, dark) {
    this.shown = [description, { stretch, slice, curve }, dark];
    const volumes = description.layers.filter(({ kind }) => kind === "volume");
    const scale = volumes.find((volume) => volume.scale)?.scale;
    this.stretch.value = Math.log2(stretch);
    description.axes.forEach(({ label, kind }, i) => {
      const name = label.replace(/ \(.*/, "") || (kind.endsWith("itude") ? kind : "xyz"[i]);
      this.axis.options[i + 1].textContent = `Slice: ${name}`;
    });
    this.axis.hidden = !volumes.length;
    this.axis.selectedIndex = slice ? slice.axis + 1 : 0;
    this.share.hidden = this.reading.hidden = !slice;
    if (slice) {
      this.share.value = slice.share;
      this.reading.textContent = axisReading(description.axes[slice.axis], slice.share);
    }
    this.opacity.hidden = !scale;
    this.opacity.setAttribute("aria-expanded", Boolean(this.editing));
    this.editor.element.hidden = !(scale && this.editing);
    if (scale && this.editing) this.editor.show(curve, scale, dark);
  }
}
