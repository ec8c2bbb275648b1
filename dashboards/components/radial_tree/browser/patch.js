// Redrawing that leaves elements in place, so that one under the hand keeps its focus and clicks.

const patchKey = (node) => `${node.nodeName} ${node.dataset?.node ?? node.getAttribute?.("class")}`;

function patchNode(old, wanted) {
  if (old.isEqualNode(wanted)) return;
  if (old instanceof Text) return old.replaceWith(wanted);
  for (const name of old.getAttributeNames()) if (!wanted.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of wanted.attributes) {
    // A strict content policy refuses a style that is set as an attribute.
    if (name === "style") old.style.cssText = value;
    else if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  patchChildren(old, ...wanted.childNodes);
}

/** As `replaceChildren`, but the next child of the same tag and class, or node of the tree, is
 * changed to match. It keeps its own listeners. */
export function patchChildren(parent, ...children) {
  const unused = [...parent.childNodes];
  for (const wanted of children) {
    const found = unused.findIndex((old) => patchKey(old) === patchKey(wanted));
    if (found < 0) parent.insertBefore(wanted, unused[0] ?? null);
    else {
      for (const skipped of unused.splice(0, found)) skipped.remove();
      patchNode(unused.shift(), wanted);
    }
  }
  for (const old of unused) old.remove();
}
