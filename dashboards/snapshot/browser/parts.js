// Builds the layout that parts.py describes. Each part registers what to do when its channels change.

import { htmlElement } from "../../components/page_theme.js";

const modules = new Map();

/** What a Panel component's script expects of its model, with no server at the other end. */
function looseModel(changed, sent) {
  const listeners = new Map();
  const methods = {
    on: (names, listener) => [names].flat().forEach((name) => listeners.set(name, [...(listeners.get(name) ?? []), listener])),
    send_msg: sent,
  };
  const values = {};
  return new Proxy(values, {
    get: (_, name) => methods[name] ?? values[name],
    set(_, name, value) {
      values[name] = value;
      listeners.get(name)?.forEach((listener) => listener());
      changed(name, value);
      return true;
    },
  });
}

async function element(node, host, stage) {
  const { name, script, styles } = await stage.pool.get(node.code);
  if (!modules.has(node.code)) modules.set(node.code, import(URL.createObjectURL(new Blob([script], { type: "text/javascript" }))));
  const { render } = await modules.get(node.code);
  const model = looseModel(
    (name, value) => name === "previewed" && stage.preview(value),
    (message) => Array.isArray(message) && stage.members.hear(message, model.selected),
  );
  if ("selected" in node.values) {
    stage.members.listeners.push(({ hovered, selected }) => Object.assign(model, { hovered, selected: selected ?? model.selected }));
  }
  const container = htmlElement("div", { class: name.replace(/([a-z])([A-Z])/g, "$1-$2").toLowerCase(), style: "height: 100%" });
  host.attachShadow({ mode: "open" }).append(...styles.map((text) => htmlElement("style", {}, text)), container);
  stage.follow(node.values, (changes) => {
    Object.assign(model, changes);
    if (!container.firstChild) container.append(render({ model }));
  });
}

async function embed(json, host) {
  const target = htmlElement("div");
  host.replaceChildren(target);
  const views = await Bokeh.embed.embed_item({ doc: json, root_id: json.roots[0].id }, target);
  return [...views.roots][0];
}

function figure(node, host, stage) {
  let view;
  stage.follow({ json: node.document }, async ({ json }) => {
    view?.remove();
    view = json && (await embed(json, host));
  });
}

async function box(node, host, stage) {
  for (const child of node.children) await buildPart(child, host, stage);
}

export async function buildPart(node, parent, stage) {
  const host = htmlElement("div", { class: ["part", node.kind, ...node.classes].join(" ") });
  for (const [name, value] of Object.entries(node.styles)) host.style.setProperty(name, value);
  if (node.height) Object.assign(host.style, { flex: "none", height: `${node.height}px` });
  parent.append(host);
  stage.follow({ visible: node.visible }, ({ visible }) => (host.hidden = !visible));
  await { row: box, column: box, element, figure }[node.kind](node, host, stage);
}
