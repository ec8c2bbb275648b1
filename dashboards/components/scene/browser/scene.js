// The scene's element: takes packets from the server, keeps the viewer's pose, and paints.

import { clamp, htmlElement, placeTip, readTheme } from "../../page_theme.js";
import { ArrayStore } from "./arrays.js";
import { axisReading, drawSliceOutline, drawTicks, drawWalls } from "./backdrop.js";
import { CORNERS, Camera, homePose } from "./camera.js";
import { drawLegend, drawTitles, paneFrames, writeText } from "./captions.js";
import { shortNumber } from "./colouring.js";
import { listenForGestures } from "./gestures.js";
import { pickAt } from "./picking.js";
import { Renderer } from "./renderer.js";
import { Toolbar } from "./toolbar.js";

// A frame takes the highest sharpness that should fit its time, judged by the frame before. It is
// worth waiting up to `whole` for one that needs no second.
const MOVING = { milliseconds: 50, sharpness: [0.35, 0.5, 0.7, 1, 1.5, 2] };
const NEW = { milliseconds: 60, whole: 160, sharpness: [0.35, 0.5, 0.7, 1, 1.5, 2] };
const STILL = { milliseconds: 150, sharpness: [1, 1.5, 2] };
const SAVED = { milliseconds: Infinity, sharpness: [2] };

class Scene {
  constructor(model) {
    this.model = model;
    this.store = new ArrayStore();
    this.changes = JSON.parse(model.pose || "{}");
    this.panes = [];
    this.frameCost = 400;
    this.canvas = htmlElement("canvas", { tabindex: 0, role: "img" });
    this.tip = htmlElement("div", { class: "tip", hidden: "" });
    this.note = htmlElement("div", { class: "note", role: "status", hidden: "" });
    this.toolbar = new Toolbar(this);
    this.stage = htmlElement("div", { class: "stage" }, this.canvas, this.note, this.tip);
    this.root = htmlElement("div", { class: "scene" }, this.stage, this.toolbar.element);
    listenForGestures(this.canvas, this);
    this.observer = new ResizeObserver(() => this.request(NEW));
    this.observer.observe(this.stage);
  }

  /** The scene's own pose, under what the viewer has changed. */
  get pose() {
    const pose = { ...homePose(this.description), curve: this.description?.opacity, slice: this.description?.slice, ...this.changes };
    return this.description?.layers.some(({ kind }) => kind === "volume") ? pose : { ...pose, slice: null };
  }

  async receive(packet) {
    if (!packet.scene) return;
    this.latest = packet;
    this.root.setAttribute("aria-busy", true);
    clearTimeout(this.settling);
    this.store.receive(packet);
    const description = JSON.parse(packet.scene);
    const whole = await this.store.fill([...description.layers, description.floor].filter(Boolean));
    if (this.latest !== packet) return;
    if (!whole) return this.model.send_msg(["missing", packet.serial]);
    if (this.description && String(this.description.opacity) !== String(description.opacity)) delete this.changes.curve;
    Object.assign(this, { description, packet });
    const words = [description.title, ...description.legend.map(([text]) => text)].join(". ");
    this.canvas.setAttribute("aria-label", `3D view. ${words}. Shift and arrows turn it, + and − zoom.`);
    this.request(NEW);
  }

  adjust(changes, settled = false) {
    Object.assign(this.changes, changes);
    this.request(settled ? NEW : MOVING);
  }

  turn(right, down) {
    const { azimuth, elevation } = this.pose;
    const lowest = this.description?.floor ? 0 : -90;
    this.adjust({ azimuth: (azimuth - 0.4 * right) % 360, elevation: clamp(elevation + 0.4 * down, lowest, 90) });
  }

  pan(right, down) {
    if (this.panes.length) this.adjust({ target: this.cameraFor(this.panes[0]).panned(right, down) });
  }

  /** What lies under `place` stays there. */
  zoom(factor, place) {
    const zoom = clamp(this.pose.zoom * factor, 0.5, 30);
    const pane = place && this.paneAt(place);
    if (pane) {
      const { centre } = this.cameraFor(pane);
      const share = this.pose.zoom / zoom - 1;
      this.pan(share * (place[0] - pane.left - centre[0]), share * (place[1] - pane.top - centre[1]));
    }
    this.adjust({ zoom });
  }

  reset() {
    this.changes = {};
    this.adjust({}, true);
  }

  cameraFor({ width, height }) {
    const bare = this.description.axes.every(({ ticks }) => ticks.every(([, text]) => !text));
    return new Camera(this.pose, this.description.size, width, height, bare);
  }

  paneAt([x, y]) {
    return this.panes.find(({ left, top, width, height }) => x >= left && x < left + width && y >= top && y < top + height);
  }

  layersOf(pane) {
    return this.description.layers.filter((layer) => layer.pane === null || layer.pane === pane.index);
  }

  hitAt(place) {
    const pane = place && this.paneAt(place);
    return pane && pickAt(this.layersOf(pane), this.cameraFor(pane), place[0] - pane.left, place[1] - pane.top, this.pose);
  }

  hover(place) {
    const hit = this.hitAt(place);
    if (!hit) return placeTip(this.tip, this.stage, "");
    const { layer, point, value } = hit;
    const reading = Number.isFinite(value) && `${layer.scale.label || "Value"}: ${shortNumber(value)}`;
    const where = this.description.axes.map((axis, i) => axisReading(axis, point[i])).join(", ");
    placeTip(this.tip, this.stage, [layer.label, reading, where].filter(Boolean).join("\n"), ...place);
  }

  click(place) {
    const hit = this.hitAt(place);
    if (!hit) return;
    const pick = [this.description.layers.indexOf(hit.layer), hit.vertex, hit.point, this.paneAt(place).index];
    this.model.send_msg(["pick", this.packet.serial, ...pick]);
  }

  save() {
    if (!this.description) return;
    const image = htmlElement("canvas");
    this.paint(image, 2, SAVED);
    this.request(STILL);
    image.toBlob((blob) => {
      const name = this.description.title.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "") || "scene";
      const link = htmlElement("a", { href: URL.createObjectURL(blob), download: `${name}.png` });
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    });
  }

  request(quality) {
    this.quality = quality;
    clearTimeout(this.settling);
    this.root.setAttribute("aria-busy", true);
    this.pendingFrame ??= requestAnimationFrame(() => {
      this.pendingFrame = null;
      // A hidden tab has no size; the observer calls again when it shows.
      if (!this.description || !this.stage.clientWidth || !this.stage.clientHeight) return;
      let { note } = this.description;
      try {
        this.toolbar.show(this.description, this.pose, this.model.dark);
        this.paint(this.canvas, window.devicePixelRatio, this.quality);
      } catch (error) {
        note = error.message;
        console.error(error);
      }
      Object.assign(this.note, { textContent: note, hidden: !note });
      this.settle();
    });
  }

  /** Once nothing has changed for a while, a quick frame is drawn again, sharper. */
  settle() {
    const rough = this.quality !== STILL && this.sharpness < this.sharpnessFor(STILL);
    this.root.setAttribute("aria-busy", rough || this.packet !== this.latest);
    this.settling = setTimeout(() => {
      this.model.pose = JSON.stringify(this.changes);
      if (rough) this.request(STILL);
    }, 300);
  }

  sharpnessFor({ milliseconds, whole = milliseconds, sharpness }) {
    return sharpness.findLast((each) => this.frameCost * each ** 2 <= (each === 1 ? whole : milliseconds)) ?? sharpness[0];
  }

  paint(canvas, density, quality) {
    const { description, pose } = this;
    const { clientWidth: width, clientHeight: height } = this.stage;
    const theme = readTheme(this.root, this.model.dark);
    Object.assign(canvas, { width: Math.round(width * density), height: Math.round(height * density) });
    const context = canvas.getContext("2d");
    context.scale(density, density);
    context.fillStyle = theme.surface;
    context.fillRect(0, 0, width, height);
    // On the page, the card round the scene holds the titles.
    const top = quality === SAVED ? drawTitles(context, description, theme, width) : 4;
    // The legend keeps the most room that it has had, so that the box holds still between nodes.
    if (this.legend?.of !== description.title + width) this.legend = { of: description.title + width, height: 0 };
    this.legend.height = Math.max(this.legend.height, drawLegend(context, description, theme, width, height));
    const room = height - top - this.legend.height;
    this.panes = paneFrames(description.panes.length, top, width, room).map((frame, index) => ({ ...frame, index }));

    if (!this.renderer || this.renderer.device.gl.isContextLost()) {
      this.renderer = new Renderer();
      this.renderer.device.canvas.addEventListener("webglcontextlost", () => this.request(STILL));
    }
    this.renderer.keepOnly(this.store.unpacked);
    const sharpness = (this.sharpness = this.sharpnessFor(quality));
    const began = performance.now();
    for (const pane of this.panes) this.paintPane(context, pane, theme, { ...pose, theme, sharpness });
    if (quality !== SAVED) this.frameCost = (performance.now() - began) / sharpness ** 2;
  }

  paintPane(context, pane, theme, settings) {
    const { description } = this;
    const camera = this.cameraFor(pane);
    context.save();
    context.translate(pane.left, pane.top);
    context.beginPath();
    context.rect(0, 0, pane.width, pane.height);
    context.clip();
    drawWalls(context, camera, description, theme);
    if (settings.slice) drawSliceOutline(context, camera, settings.slice, theme);
    const layers = this.layersOf(pane);
    if (layers.length) context.drawImage(this.renderer.draw(layers, camera, settings), 0, 0, pane.width, pane.height);
    drawTicks(context, camera, description, theme);
    const heading = clamp(Math.min(...CORNERS.map((corner) => camera.project(corner)[1])) - 16, 9, pane.height / 3);
    writeText(context, description.panes[pane.index], pane.width / 2, heading, `${pane.width < 160 ? "10.5px" : "600 13px"} ${theme.font}`, theme.text, "center", pane.width - 2);
    context.restore();
  }

  close() {
    this.description = null;
    this.observer.disconnect();
    this.renderer?.release();
  }
}

export function render({ model }) {
  const scene = new Scene(model);
  model.on("packet", () => scene.receive(model.packet));
  model.on("dark", () => scene.request(STILL));
  model.on("remove", () => scene.close());
  scene.receive(model.packet);
  return scene.root;
}
