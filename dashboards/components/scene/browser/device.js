// The WebGL 2 chores: programs, textures and render targets.

import { shaderSources } from "./shaders.js";

export class Device {
  constructor() {
    this.canvas = document.createElement("canvas");
    const gl = (this.gl = this.canvas.getContext("webgl2", { antialias: false, depth: false }));
    if (!gl || !(gl.getExtension("EXT_color_buffer_float") || gl.getExtension("EXT_color_buffer_half_float"))) {
      throw new Error("The 3D view needs WebGL 2, which this browser lacks or has turned off.");
    }
    // Without a graphics card, half floats cost a conversion at every access.
    this.blendsFloats = ["EXT_color_buffer_float", "EXT_float_blend", "OES_texture_float_linear"].every((name) => gl.getExtension(name));
    gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
    this.programs = new Map();
    this.targets = new Map();
  }

  /** Makes the program current, with those of `uniforms` that it has. */
  use(name, flags, volumes, uniforms) {
    const { gl } = this;
    const key = JSON.stringify([name, flags, volumes]);
    if (!this.programs.has(key)) this.programs.set(key, this.link(shaderSources(name, flags, volumes)));
    const { program, slots } = this.programs.get(key);
    gl.useProgram(program);
    let unit = 0;
    for (const { name, type, location } of slots) {
      const value = uniforms[name];
      if (type === gl.SAMPLER_2D || type === gl.SAMPLER_3D) {
        gl.activeTexture(gl.TEXTURE0 + unit);
        gl.bindTexture(type === gl.SAMPLER_2D ? gl.TEXTURE_2D : gl.TEXTURE_3D, value ?? null);
        gl.uniform1i(location, unit++);
      } else if (value === undefined) continue;
      else if (type === gl.FLOAT_MAT3) gl.uniformMatrix3fv(location, false, value);
      else if (type === gl.FLOAT) gl.uniform1f(location, value);
      else gl[`uniform${value.length}fv`](location, value);
    }
  }

  link(sources) {
    const { gl } = this;
    const program = gl.createProgram();
    const shaders = [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].map((type, i) => {
      const shader = gl.createShader(type);
      gl.shaderSource(shader, sources[i]);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
      return shader;
    });
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
      const log = [gl.getProgramInfoLog(program), ...shaders.map((shader) => gl.getShaderInfoLog(shader))];
      throw new Error(`The 3D view could not start: ${log.join(" ")}`);
    }
    const slots = Array.from({ length: gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS) }, (_, i) => {
      const { name, type } = gl.getActiveUniform(program, i);
      return { name, type, location: gl.getUniformLocation(program, name) };
    });
    return { program, slots };
  }

  /** A 2D or 3D texture, by the length of `shape`. `bytes` fill one of format R8 or RGBA8. */
  texture(format, shape, bytes = null) {
    const { gl } = this;
    const kind = shape.length === 3 ? gl.TEXTURE_3D : gl.TEXTURE_2D;
    const texture = gl.createTexture();
    gl.bindTexture(kind, texture);
    gl[`texStorage${shape.length}D`](kind, 1, format, ...shape);
    if (bytes) {
      const channels = format === gl.R8 ? gl.RED : gl.RGBA;
      gl[`texSubImage${shape.length}D`](kind, 0, ...shape.map(() => 0), ...shape, channels, gl.UNSIGNED_BYTE, bytes);
    }
    const filter = format === gl.DEPTH_COMPONENT24 ? gl.NEAREST : gl.LINEAR;
    for (const name of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) gl.texParameteri(kind, name, filter);
    for (const name of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T, gl.TEXTURE_WRAP_R]) gl.texParameteri(kind, name, gl.CLAMP_TO_EDGE);
    return texture;
  }

  /** The texture kept under `name`, made anew when its size changes. */
  target(name, format, shape) {
    const kept = this.targets.get(name);
    if (String(kept?.shape) === String(shape)) return kept.texture;
    if (kept) this.gl.deleteTexture(kept.texture);
    this.targets.set(name, { shape, texture: this.texture(format, shape) });
    return this.targets.get(name).texture;
  }

  /** Clears the textures and sends what is drawn next to them. */
  drawInto(shape, colours, depths = null) {
    const { gl } = this;
    this.framebuffer ??= gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    for (let i = 0; i < 3; i++) {
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0 + i, gl.TEXTURE_2D, colours[i] ?? null, 0);
    }
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.TEXTURE_2D, depths, 0);
    gl.drawBuffers(colours.map((_, i) => gl.COLOR_ATTACHMENT0 + i));
    gl.viewport(0, 0, ...shape);
    gl.clear(gl.COLOR_BUFFER_BIT);
  }

  drawIntoCanvas(shape) {
    if (this.canvas.width !== shape[0] || this.canvas.height !== shape[1]) [this.canvas.width, this.canvas.height] = shape;
    this.gl.bindFramebuffer(this.gl.FRAMEBUFFER, null);
    this.gl.viewport(0, 0, ...shape);
  }

  /** `attributes` are [numbers, how many a vertex]. */
  geometry(mode, attributes, indices) {
    const { gl } = this;
    const array = gl.createVertexArray();
    gl.bindVertexArray(array);
    const upload = (kind, numbers) => {
      const buffer = gl.createBuffer();
      gl.bindBuffer(kind, buffer);
      gl.bufferData(kind, numbers, gl.STATIC_DRAW);
      return buffer;
    };
    const buffers = attributes.map(([numbers, width], location) => {
      const buffer = upload(gl.ARRAY_BUFFER, numbers);
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, width, gl.FLOAT, false, 0, 0);
      return buffer;
    });
    buffers.push(upload(gl.ELEMENT_ARRAY_BUFFER, indices));
    gl.bindVertexArray(null);
    return {
      draw() {
        gl.bindVertexArray(array);
        gl.drawElements(mode, indices.length, gl.UNSIGNED_INT, 0);
        gl.bindVertexArray(null);
      },
      free() {
        buffers.forEach((buffer) => gl.deleteBuffer(buffer));
        gl.deleteVertexArray(array);
      },
    };
  }

  /** Returns once all that was asked for is drawn, so that a frame can be timed. */
  finish() {
    this.gl.readPixels(0, 0, 1, 1, this.gl.RGBA, this.gl.UNSIGNED_BYTE, new Uint8Array(4));
  }
}
