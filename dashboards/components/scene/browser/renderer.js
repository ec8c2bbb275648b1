// Draws one pane's layers, on a clear ground, in the passes that shaders.js describes.

import { clamp, rgbOf, themed } from "../../page_theme.js";
import { CELLS, clearance } from "./clearance.js";
import { colourTable } from "./colouring.js";
import { Device } from "./device.js";
import { uploadLayer } from "./geometry.js";

const NO_CUT = [0, 0, 0, -1];
// This many translucent meshes are a haze, which looks the same at a lower resolution.
const HAZE = 12;
const VEIL = 0.15; // the opacity below which like meshes are not told apart

/** The plane whose positive side, between the slice and the eye, is cut away. */
export function cutPlane(camera, slice) {
  if (!slice) return NO_CUT;
  const side = camera.eye[slice.axis] > slice.share ? 1 : -1;
  return [...[0, 1, 2].map((axis) => (axis === slice.axis ? side : 0)), -side * slice.share];
}

/** The box in which rays can meet a volume. */
export function rayBounds(volumes, cut) {
  const low = [0, 1, 2].map((axis) => Math.max(0, Math.min(...volumes.map(({ box }) => box[axis][0]))));
  const high = [0, 1, 2].map((axis) => Math.min(1, Math.max(...volumes.map(({ box }) => box[axis][1]))));
  for (const axis of [0, 1, 2]) {
    if (cut[axis] > 0) high[axis] = Math.min(high[axis], -cut[3]);
    if (cut[axis] < 0) low[axis] = Math.max(low[axis], cut[3]);
    high[axis] = Math.max(low[axis], high[axis]);
  }
  return { low, high };
}

/** One in `every` of the faint meshes of each colour, made denser to stand in for the rest. */
function standIns(layers, every) {
  const kinds = new Map();
  for (const layer of layers) {
    const kind = layer.kind === "mesh" && layer.opacity < VEIL ? `${layer.colour} ${layer.opacity}` : layer;
    kinds.set(kind, [...(kinds.get(kind) ?? []), layer]);
  }
  return [...kinds.values()].flatMap((alike) => {
    const drawn = alike.filter((_, i) => i % every === 0);
    return drawn.map((layer) => ({ ...layer, opacity: 1 - (1 - layer.opacity) ** (alike.length / drawn.length) }));
  });
}

export class Renderer {
  constructor() {
    this.device = new Device();
    this.uploaded = new Map();
  }

  /** Frees the layers that are not among `ids`. */
  keepOnly(ids) {
    for (const [id, resource] of this.uploaded) {
      if (ids.has(id)) continue;
      resource.free();
      this.uploaded.delete(id);
    }
  }

  resource(layer) {
    if (!this.uploaded.has(layer.id)) this.uploaded.set(layer.id, uploadLayer(this.device, layer));
    return this.uploaded.get(layer.id);
  }

  /** Gives a canvas with `sharpness` pixels for each of the pane's. */
  draw(layers, camera, { slice, curve, theme, sharpness }) {
    const { dark } = theme;
    const { device } = this;
    const { gl } = device;
    const shape = [camera.width, camera.height].map((side) => clamp(Math.round(side * sharpness), 1, 4096));
    const volumes = layers.filter((layer) => layer.kind === "volume");
    const shapes = layers.filter((layer) => layer.kind !== "volume");
    const translucent = shapes.filter((layer) => layer.opacity < 1);
    const flags = { WITH_VOLUMES: volumes.length > 0, TRANSLUCENT: translucent.length > 0, CUT: Boolean(slice) };
    const shared = { ...camera.uniforms, resolution: shape, cut: cutPlane(camera, slice) };

    const solid = device.target("solid", gl.RGBA8, shape);
    const depths = device.target("depths", gl.DEPTH_COMPONENT24, shape);
    device.drawInto(shape, [solid], depths);
    gl.enable(gl.DEPTH_TEST);
    gl.clear(gl.DEPTH_BUFFER_BIT);
    for (const layer of shapes) if (layer.opacity >= 1) this.drawShape(layer, { CUT: Boolean(slice) }, shared, theme);
    if (slice && flags.WITH_VOLUMES) this.drawSlice(volumes, slice, shared, dark);
    gl.disable(gl.DEPTH_TEST);

    const [light, volumeDepths] = flags.WITH_VOLUMES ? this.castRays(volumes, { ...shared, depths }, curve, dark, sharpness) : [];

    const [front, thickness, back] = flags.TRANSLUCENT ? this.sumSheets(translucent, flags, { ...shared, depths, volumeDepths }, theme, sharpness) : [];

    device.drawIntoCanvas(shape);
    device.use("stack", flags, "", { solid, light, front, thickness, back });
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    device.finish();
    return device.canvas;
  }

  drawShape(layer, flags, shared, theme) {
    const { scale, opacity, width } = layer;
    const geometry = this.resource(layer);
    const tables = scale && this.tables([layer], theme.dark);
    const range = scale && [scale.low, scale.high - scale.low];
    const uniforms = { ...shared, colour: rgbOf(themed(layer.colour, theme)), opticalDepth: -Math.log(1 - Math.min(opacity, 0.99)), width, tables, range };
    this.device.use(layer.kind, { ...flags, BY_VALUE: Boolean(scale) }, "", uniforms);
    geometry.draw();
  }

  sumSheets(layers, flags, shared, theme, sharpness) {
    const { device } = this;
    const { gl } = device;
    const haze = layers.filter((layer) => layer.kind === "mesh").length >= HAZE;
    const resolution = shared.resolution.map((side) => Math.ceil(side / (haze ? clamp(shared.resolution[0] / 600, 1.3, 2) : 1)));
    const [four, one] = device.blendsFloats ? [gl.RGBA32F, gl.R32F] : [gl.RGBA16F, gl.R16F];
    const sums = [["front", four], ["thickness", one], ["back", four]].slice(0, flags.WITH_VOLUMES ? 3 : 2);
    const targets = sums.map(([name, format]) => device.target(name, format, resolution));
    device.drawInto(resolution, targets);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE);
    for (const layer of standIns(layers, Math.max(1, Math.round(sharpness ** -2)))) {
      this.drawShape(layer, flags, { ...shared, resolution }, theme);
    }
    gl.disable(gl.BLEND);
    return targets;
  }

  drawSlice(volumes, { axis, share }, shared, dark) {
    const [corner, first, second] = [share, 1, 1].map((length, k) => [0, 1, 2].map((i) => (i === (axis + k) % 3 ? length : 0)));
    this.useWithVolumes("slice", volumes, { ...shared, corner, first, second, tables: this.tables(volumes, dark) });
    this.device.gl.drawArrays(this.device.gl.TRIANGLE_STRIP, 0, 4);
  }

  castRays(volumes, shared, curve, dark, sharpness) {
    const { device } = this;
    const { gl } = device;
    const fineness = [0, 1, 2].map((i) => Math.max(...volumes.map(({ shape, box }) => (shape[i] - 1) / (box[i][1] - box[i][0]))));
    const room = device.texture(gl.R8, [CELLS, CELLS, CELLS], clearance(volumes.map((volume) => this.resource(volume).filled)));
    // Volumes are smooth: half the resolution looks the same, and takes a quarter of the rays.
    const shape = shared.resolution.map((side) => Math.ceil(side / 2));
    const targets = ["light", "moments"].map((name) => device.target(name, device.blendsFloats ? gl.RGBA32F : gl.RGBA16F, shape));
    device.drawInto(shape, targets);
    const tables = this.tables(volumes, dark, curve);
    this.useWithVolumes("rays", volumes, { ...shared, ...rayBounds(volumes, shared.cut), fineness, tables, room, care: Math.min(1, 0.3 + sharpness) });
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    gl.deleteTexture(room);
    return targets;
  }

  useWithVolumes(program, volumes, uniforms) {
    volumes.forEach((volume, i) => {
      // A volume's first and last points lie at the centres of the outermost texels.
      const half = volume.shape.map((count) => 0.5 / count);
      const stride = volume.box.map(([low, high], axis) => (1 - 2 * half[axis]) / (high - low));
      uniforms[`voxels${i}`] = this.resource(volume).texture;
      uniforms[`half${i}`] = half;
      uniforms[`stride${i}`] = stride;
      uniforms[`offset${i}`] = volume.box.map(([low], axis) => half[axis] - low * stride[axis]);
    });
    this.device.use(program, {}, volumes.map(({ scale }) => (scale ? "S" : "C")).join(""), uniforms);
  }

  /** One row of colours a layer, good until the next call. */
  tables(layers, dark, curve) {
    const bytes = new Uint8Array(1024 * layers.length);
    layers.forEach(({ scale }, row) => scale && bytes.set(colourTable(scale.palette, dark, curve), 1024 * row));
    this.device.gl.deleteTexture(this.table ?? null);
    this.table = this.device.texture(this.device.gl.RGBA8, [256, layers.length], bytes);
    return this.table;
  }

  release() {
    this.device.gl.getExtension("WEBGL_lose_context")?.loseContext();
  }
}
