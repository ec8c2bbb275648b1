// Angles are turns, clockwise from 12 o'clock; the origin is the tree's centre.

export function polar(radius, angle) {
  return [radius * Math.sin(2 * Math.PI * angle), -radius * Math.cos(2 * Math.PI * angle)];
}

export function angleOf(x, y) {
  return (Math.atan2(x, -y) / (2 * Math.PI) + 1) % 1;
}

/** Continues a path along a circle, in two halves so that a whole turn can be drawn. */
export function arcTo(radius, from, to) {
  return [(from + to) / 2, to].map((end) => `A${radius},${radius} 0 0 ${Number(to > from)} ${polar(radius, end)}`).join("");
}

export function sector(inner, outer, from, to) {
  return `M${polar(outer, from)}${arcTo(outer, from, to)}L${polar(inner, to)}${arcTo(inner, to, from)}Z`;
}

/** Out from a node, round the short way, and out to the ring. */
export function spiral(fromRadius, fromAngle, toRadius, toAngle) {
  const sweep = fromRadius ? toAngle - fromAngle - Math.round(toAngle - fromAngle) : 0;
  const points = Array.from({ length: 33 }, (_, i) => {
    const share = i / 32;
    return polar(fromRadius + (toRadius - fromRadius) * share, toAngle - sweep * (1 - share * share * (3 - 2 * share)));
  });
  return `M${points.join("L")}`;
}
