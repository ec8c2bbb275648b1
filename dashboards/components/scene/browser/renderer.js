// Draws one pane's layers, on a clear ground, in the passes that shaders.js describes.

import { clamp, rgbOf } from "../../page_theme.js";
import { colourTable } from "./colouring.js";
import { Device } from "./device.js";
import { uploadLayer } from "./geometry.js";

const NO_CUT = [0, 0, 0, -1];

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

export class Renderer {
  constructor() {
    this.device = new Device();
    this.uploaded = new Map();
  }

  /** Frees the layers that are gone. */
  keepOnly(layers) {
    const ids = new Set(layers.map((layer) => layer.id));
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
  draw(layers, camera, { slice, curve, dark, sharpness }) {
    const { device } = this;
    const { gl } = device;
    const shape = [camera.width, camera.height].map((side) => clamp(Math.round(side * sharpness), 1, 4096));
    const volumes = layers.filter((layer) => layer.kind === "volume");
    const shapes = layers.filter((layer) => layer.kind !== "volume");
    const translucent = shapes.filter((layer) => layer.opacity < 1);
    const flags = { WITH_VOLUMES: volumes.length > 0, TRANSLUCENT: translucent.length > 0 };
    const shared = { ...camera.uniforms, resolution: shape, cut: cutPlane(camera, slice) };

    const solid = device.target("solid", gl.RGBA8, shape);
    const depths = device.target("depths", gl.DEPTH_COMPONENT24, shape);
    device.drawInto(shape, [solid], depths);
    gl.enable(gl.DEPTH_TEST);
    gl.depthMask(true);
    gl.clear(gl.DEPTH_BUFFER_BIT);
    for (const layer of shapes) if (layer.opacity >= 1) this.drawShape(layer, {}, shared, dark);
    if (slice && flags.WITH_VOLUMES) this.drawSlice(volumes, slice, shared, dark);
    gl.depthMask(false);

    const [light, volumeDepths] = flags.WITH_VOLUMES ? this.castRays(volumes, { ...shared, depths }, curve, dark) : [];

    const sums = flags.TRANSLUCENT ? [["front", gl.RGBA16F], ["thickness", gl.R16F], ["back", gl.RGBA16F]] : [];
    const [front, thickness, back] = sums.map(([name, format]) => device.target(name, format, shape));
    if (flags.TRANSLUCENT) {
      device.drawInto(shape, flags.WITH_VOLUMES ? [front, thickness, back] : [front, thickness], depths);
      gl.enable(gl.BLEND);
      gl.blendFunc(gl.ONE, gl.ONE);
      for (const layer of translucent) this.drawShape(layer, flags, { ...shared, volumeDepths }, dark);
      gl.disable(gl.BLEND);
    }

    gl.disable(gl.DEPTH_TEST);
    device.drawIntoCanvas(shape);
    device.use("stack", flags, "", { solid, light, front, thickness, back });
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    device.finish();
    return device.canvas;
  }

  drawShape(layer, flags, shared, dark) {
    const { scale, opacity, width } = layer;
    const geometry = this.resource(layer);
    const tables = scale && this.tables([layer], dark);
    const range = scale && [scale.low, scale.high - scale.low];
    const uniforms = { ...shared, colour: rgbOf(layer.colour), opacity, width, tables, range };
    this.device.use(layer.kind, { ...flags, BY_VALUE: Boolean(scale) }, "", uniforms);
    geometry.draw();
  }

  drawSlice(volumes, { axis, share }, shared, dark) {
    const [corner, first, second] = [share, 1, 1].map((length, k) => [0, 1, 2].map((i) => (i === (axis + k) % 3 ? length : 0)));
    this.useWithVolumes("slice", volumes, { ...shared, corner, first, second, tables: this.tables(volumes, dark) });
    this.device.gl.drawArrays(this.device.gl.TRIANGLE_STRIP, 0, 4);
  }

  castRays(volumes, shared, curve, dark) {
    const { device } = this;
    const { gl } = device;
    const fineness = [0, 1, 2].map((i) => Math.max(...volumes.map(({ shape, box }) => (shape[i] - 1) / (box[i][1] - box[i][0]))));
    // Volumes are smooth: half the resolution looks the same, and takes a quarter of the rays.
    const shape = shared.resolution.map((side) => Math.ceil(side / 2));
    const targets = ["light", "moments"].map((name) => device.target(name, gl.RGBA16F, shape));
    device.drawInto(shape, targets);
    const tables = this.tables(volumes, dark, curve);
    this.useWithVolumes("rays", volumes, { ...shared, ...rayBounds(volumes, shared.cut), fineness, tables });
    gl.drawArrays(gl.TRIANGLES, 0, 3);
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
