// Shows a recorded tab's frame for the chosen time step and the tree's node under the pointer.

import { clamp, htmlElement } from "../../components/page_theme.js";
import { Members } from "./members.js";
import { buildPart } from "./parts.js";
import { Pool } from "./pool.js";

const PLAY_MILLISECONDS = 700;

function settingRow({ label, value, colour, text, heading }) {
  if (heading) return htmlElement("h3", {}, heading);
  if (text !== undefined) return htmlElement("p", {}, text);
  const swatch = htmlElement("i", { hidden: "" });
  if (colour) Object.assign(swatch, { hidden: false }).style.background = colour;
  return htmlElement("dl", {}, htmlElement("dt", {}, swatch, label), htmlElement("dd", {}, value));
}

class Stage {
  constructor(tab, pool) {
    Object.assign(this, { tab, pool, step: tab.opening, node: -1, members: new Members(), followers: [], shown: [] });
    const settings = htmlElement("div", { class: "settings" });
    this.follow({ entries: tab.settings }, ({ entries }) => settings.replaceChildren(...entries.map(settingRow)));
    const guide = htmlElement("details", {}, htmlElement("summary", {}, "How to read this"), htmlElement("p", {}, tab.guide));
    const aside = htmlElement("aside", {}, htmlElement("h2", {}, `${tab.title}: settings`), settings, guide);
    guide.hidden = !tab.guide;
    if (tab.geojson) aside.append(this.geojsonButton());
    this.views = htmlElement("div", { class: "part column stage" });
    this.element = htmlElement("section", { role: "tabpanel", "aria-label": tab.title }, aside, this.views);
  }

  async build() {
    if (this.tab.steps.length > 1) this.views.append(this.timeBar());
    await buildPart(this.tab.views, this.views, this);
    this.built = true;
    await this.goTo(this.step);
  }

  geojsonButton() {
    const { name, geojson, steps, opening } = this.tab;
    const click = async () => {
      const file = new Blob([await this.pool.get(geojson)], { type: "application/geo+json" });
      htmlElement("a", { href: URL.createObjectURL(file), download: `${name}.geojson` }).click();
    };
    const when = steps.length > 1 ? ` (${steps[opening].name.replace(/, valid.*/, "")})` : "";
    return htmlElement("button", { click }, `Save as GeoJSON${when}`);
  }

  timeBar() {
    const input = () => this.goTo(this.slider.valueAsNumber);
    this.slider = htmlElement("input", { type: "range", "aria-label": "Time", max: this.tab.steps.length - 1, input });
    this.reading = htmlElement("output");
    this.playButton = htmlElement("button", { click: () => this.play(!this.playing) }, "Play");
    return htmlElement("div", { class: "time" }, this.playButton, this.slider, this.reading);
  }

  play(playing) {
    clearInterval(this.playing);
    const next = () => this.painting || this.goTo((this.step + 1) % this.tab.steps.length);
    this.playing = playing && setInterval(next, PLAY_MILLISECONDS);
    if (this.playButton) this.playButton.textContent = playing ? "Pause" : "Play";
  }

  /** `channels` maps names to channel numbers; `apply` gets the values that changed, by name. */
  follow(channels, apply) {
    this.followers.push([Object.entries(channels), apply]);
  }

  goTo(step) {
    this.step = clamp(step, 0, this.tab.steps.length - 1);
    if (this.slider) this.slider.value = this.step;
    return this.paint();
  }

  preview(node) {
    if (node === this.node) return;
    this.node = node;
    this.paint();
  }

  /** Frames that are asked for while another is unpacked are skipped, but for the last. */
  async paint() {
    if (this.painting || !this.built) return;
    document.body.ariaBusy = this.painting = true;
    const wanted = () => this.tab.steps[this.step].nodes[this.node] ?? this.tab.steps[this.step].rest;
    while (this.shown !== wanted()) {
      const [frame, { name }] = [wanted(), this.tab.steps[this.step]];
      const changes = await Promise.all(this.followers.map(([channels]) => {
        const changed = channels.filter(([, channel]) => frame[channel] !== this.shown[channel]);
        return Promise.all(changed.map(async ([name, channel]) => [name, await this.pool.get(frame[channel])]));
      }));
      this.shown = frame;
      if (this.reading) this.reading.textContent = this.slider.ariaValueText = name;
      await Promise.all(this.followers.map(([, apply], i) => changes[i].length && apply(Object.fromEntries(changes[i]))));
    }
    document.body.ariaBusy = this.painting = false;
  }
}

async function start() {
  const { contents, blobs } = JSON.parse(document.getElementById("recording").textContent);
  const pool = new Pool(blobs);
  const tabs = await pool.get(contents);
  const main = document.querySelector("main");
  const stages = new Map();
  let front;

  async function open(tab) {
    front?.play(false);
    const fresh = !stages.has(tab);
    if (fresh) stages.set(tab, new Stage(tab, pool));
    front = stages.get(tab);
    for (const stage of stages.values()) stage.element.hidden = stage !== front;
    buttons.forEach((button, i) => (button.ariaSelected = tabs[i] === tab));
    if (!fresh) return;
    document.body.ariaBusy = true;
    main.append(front.element);
    await front.build();
  }

  const buttons = tabs.map((tab) => htmlElement("button", { role: "tab", click: () => open(tab) }, tab.title));
  if (tabs.length > 1) document.querySelector("nav").append(...buttons);
  document.addEventListener("keydown", (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (by && event.target !== front.slider && !event.altKey && !event.metaKey) front.goTo(front.step + by);
  });
  main.replaceChildren();
  await open(tabs.find(({ name }) => location.hash === `#${name}`) ?? tabs[0]);
}

start().catch((error) => {
  document.querySelector("main").replaceChildren(htmlElement("p", { class: "waiting", role: "alert" }, `This browser cannot draw the snapshot: ${error.message}`));
  throw error;
});
