// A turntable camera. Data lie in the unit cube; "view" space has x right, y up, z to the eye.

import { clamp } from "../../page_theme.js";

export const EYE_DISTANCE = 3.6;
export const CORNERS = [0, 1, 2, 3, 4, 5, 6, 7].map((i) => [i & 1, (i >> 1) & 1, i >> 2]);

export function dot3(a, b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function homePose(scene) {
  const onMap = Boolean(scene?.floor);
  return { azimuth: onMap ? -14 : -32, elevation: onMap ? 34 : 22, zoom: 1, target: [0.5, 0.5, 0.5], stretch: 1 };
}

/** The camera for one pane of `width` × `height` pixels: at zoom 1 the box just fits.
 * One that is `bare` of ticks needs no room for them. */
export class Camera {
  constructor(pose, size, width, height, bare) {
    const stretched = [size[0], size[1], size[2] * pose.stretch];
    this.size = stretched.map((side) => side / Math.max(...stretched));
    Object.assign(this, { pose, width, height });
    const [turn, tilt] = [pose.azimuth, pose.elevation].map((degrees) => (degrees * Math.PI) / 180);
    this.rows = [
      [Math.cos(turn), Math.sin(turn), 0],
      [-Math.sin(turn) * Math.sin(tilt), Math.cos(turn) * Math.sin(tilt), Math.cos(tilt)],
      [Math.sin(turn) * Math.cos(tilt), -Math.cos(turn) * Math.cos(tilt), Math.sin(tilt)],
    ];
    const flat = CORNERS.map((corner) => this.flatten(corner, [0.5, 0.5, 0.5]));
    const [[left, right], [bottom, top]] = [0, 1].map((i) => [Math.min, Math.max].map((end) => end(...flat.map((p) => p[i]))));
    // The margins hold the ticks and the names of the axes.
    const [across, down, shift] = bare ? [6, 22, [0, 8]] : [112, 58, [14, -12]];
    const fit = Math.max(20, Math.min((width - across) / (right - left), (height - down) / (top - bottom)));
    this.scale = fit * pose.zoom;
    this.centre = [width / 2 + shift[0] - (fit * (left + right)) / 2, height / 2 + shift[1] + (fit * (bottom + top)) / 2];
  }

  flatten(point, target) {
    const world = [0, 1, 2].map((i) => (point[i] - target[i]) * this.size[i]);
    const [x, y, z] = this.rows.map((row) => dot3(row, world));
    const w = 1 - z / EYE_DISTANCE;
    return [x / w, y / w, z];
  }

  /** Pixels from the pane's top left, and nearness to the eye. */
  project(point) {
    const [x, y, z] = this.flatten(point, this.pose.target);
    return [this.centre[0] + this.scale * x, this.centre[1] - this.scale * y, z];
  }

  /** A direction in view space, in the unit cube. */
  toCube(view) {
    return [0, 1, 2].map((i) => dot3(view, this.rows.map((row) => row[i])) / this.size[i]);
  }

  get eye() {
    return this.toCube([0, 0, EYE_DISTANCE]).map((part, i) => part + this.pose.target[i]);
  }

  /** origin + t · direction lies under the pixel, t behind the target. */
  ray(x, y) {
    const [right, up] = [(x - this.centre[0]) / this.scale, (this.centre[1] - y) / this.scale];
    const origin = this.toCube([right, up, 0]).map((part, i) => part + this.pose.target[i]);
    return { origin, direction: this.toCube([right / EYE_DISTANCE, up / EYE_DISTANCE, -1]) };
  }

  /** The target after the picture is dragged by so many pixels. */
  panned(right, down) {
    const shift = this.toCube([-right / this.scale, down / this.scale, 0]);
    return this.pose.target.map((part, i) => clamp(part + shift[i], 0.5 - 0.7 / this.size[i], 0.5 + 0.7 / this.size[i]));
  }

  get uniforms() {
    return {
      rotation: [0, 1, 2].flatMap((i) => this.rows.map((row) => row[i])),
      size: this.size,
      target: this.pose.target,
      lens: [
        (2 * this.scale) / this.width,
        (2 * this.scale) / this.height,
        (2 * this.centre[0]) / this.width - 1,
        1 - (2 * this.centre[1]) / this.height,
      ],
      pixel: [2 / this.width, 2 / this.height],
    };
  }
}
