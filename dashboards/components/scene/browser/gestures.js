// Mouse, touch and keys on the canvas, as calls to the scene.

const KEY_TURNS = { ArrowLeft: [-25, 0], ArrowRight: [25, 0], ArrowUp: [0, -25], ArrowDown: [0, 25] };
const KEY_ZOOMS = { "+": 1.25, "=": 1.25, "-": 0.8 };
const CLICK_PIXELS = 4;

export function listenForGestures(canvas, scene) {
  const pointers = new Map();
  let travelled = 0;
  let resting;
  const placeOf = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const stopHovering = () => {
    clearTimeout(resting);
    scene.hover(null);
  };

  canvas.addEventListener("pointerdown", (event) => {
    stopHovering();
    if (!pointers.size) travelled = 0;
    pointers.set(event.pointerId, placeOf(event));
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    const [now, before] = [placeOf(event), pointers.get(event.pointerId)];
    if (!before) {
      stopHovering();
      resting = setTimeout(() => scene.hover(now), 120);
      return;
    }
    const [right, down] = [now[0] - before[0], now[1] - before[1]];
    pointers.set(event.pointerId, now);
    travelled += Math.hypot(right, down);
    if (travelled < CLICK_PIXELS) return;
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const gap = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
      scene.zoom(gap(now) / gap(before), other);
    } else if (event.shiftKey || event.buttons & 6) scene.pan(right, down);
    else scene.turn(right, down);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.has(event.pointerId) && travelled < CLICK_PIXELS && event.button === 0) scene.click(placeOf(event));
  });
  canvas.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("pointerleave", stopHovering);
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  const wheel = (event) => {
    event.preventDefault();
    stopHovering();
    scene.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), placeOf(event));
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    // Plain arrows belong to the page, which steps through time with them.
    if (event.shiftKey && KEY_TURNS[event.key]) scene.turn(...KEY_TURNS[event.key]);
    else if (KEY_ZOOMS[event.key] && !event.ctrlKey && !event.metaKey) scene.zoom(KEY_ZOOMS[event.key]);
    else if (event.key === "Home") scene.reset();
    else return;
    event.preventDefault();
    event.stopPropagation();
  });
}
