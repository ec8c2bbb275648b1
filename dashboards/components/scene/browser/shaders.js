// Opaque things are drawn first. Rays then cross the volumes up to them, and note at which
// depths the volumes' opacity lies. Translucent fragments are summed without sorting, split into
// a layer before the volumes and one behind; the last pass stacks all four.

import { EYE_DISTANCE } from "./camera.js";
import { CELLS } from "./clearance.js";

const PRELUDE = `#version 300 es
precision highp float;
precision highp sampler2D;
precision mediump sampler3D;
const float EYE = ${EYE_DISTANCE.toFixed(2)}, DEPTH = 0.2;
const vec3 LIGHT = normalize(vec3(-0.35, 0.55, 0.76));
uniform mat3 rotation;
uniform vec3 size, target;
uniform vec4 lens, cut;
uniform vec2 pixel;
vec3 toView(vec3 point) { return rotation * ((point - target) * size); }
vec4 toClip(vec3 point) {
  vec3 view = toView(point);
  float w = 1.0 - view.z / EYE;
  return vec4(view.xy * lens.xy + lens.zw * w, -DEPTH * view.z, w);
}
// A cleared depth lies past infinity, and is brought back to well behind the box.
float behindTarget(float depth) { float z = min(2.0 * depth - 1.0, 0.5); return z / (DEPTH - z / EYE); }
vec2 tableEntry(float value, float row) { return vec2((value * 255.0 + 0.5) / 256.0, row); }
vec3 lit(vec3 colour, vec3 normal) {
  float facing = abs(dot(normal, LIGHT)), gleam = max(8.0 * facing - 7.0, 0.0);
  return colour * (0.36 + 0.5 * facing + 0.18 * abs(normal.z)) + 0.1 * gleam * gleam * gleam;
}
`;

const EMIT = `
uniform vec3 colour;
uniform float opticalDepth;
#ifdef TRANSLUCENT
uniform sampler2D depths, volumeDepths;
uniform vec2 resolution;
layout(location = 0) out vec4 front;
layout(location = 1) out vec4 thickness;
#ifdef WITH_VOLUMES
layout(location = 2) out vec4 back;
#endif
void emit(vec3 rgb, float slant) {
  vec2 place = gl_FragCoord.xy / resolution;
  float seen = step(gl_FragCoord.z, textureLod(depths, place, 0.0).r);
  float t = behindTarget(gl_FragCoord.z), before = 1.0, tau = seen * slant * opticalDepth;
#ifdef WITH_VOLUMES
  vec3 moments = textureLod(volumeDepths, place, 0.0).xyz;
  float mean = moments.y / max(moments.x, 1e-4), spread = 2.0 * moments.z / max(moments.x, 1e-4) + 0.01;
  if (moments.x > 0.004) before = 1.0 - smoothstep(mean - spread, mean + spread, t);
  back = vec4(rgb, 1.0) * tau * (1.0 - before);
#endif
  // Nearer fragments weigh more in the mean colour (McGuire and Bavoil 2013).
  front = vec4(rgb, 1.0) * tau * before * exp(-5.0 * clamp(t, -0.8, 0.8));
  thickness = vec4(tau * before);
}
#else
out vec4 fragment;
void emit(vec3 rgb, float slant) { fragment = vec4(rgb, 1.0); }
#endif
`;

const WHOLE_PANE = `
out vec2 place;
void main() {
  place = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0;
  gl_Position = vec4(2.0 * place - 1.0, 0.0, 1.0);
}`;

/** `volumes` holds "S" for each scalar volume and "C" for each classified one. */
function volumeSamplers(volumes) {
  const declare = (kind, i) => `
uniform sampler3D voxels${i};
uniform vec3 stride${i}, offset${i}, half${i};
float level${i}(vec3 at) { return textureLod(voxels${i}, at, 0.0).${kind === "S" ? "r" : "a"}; }
vec4 sample${i}(vec3 at, out float level) {
  level = 0.0;
  if (any(greaterThan(abs(at - 0.5), 0.5001 - half${i}))) return vec4(0.0);
  ${kind === "S"
    ? `level = level${i}(at);
  if (level == 0.0) return vec4(0.0);
  vec4 entry = textureLod(tables, tableEntry(level, ${((i + 0.5) / volumes.length).toFixed(5)}), 0.0);
  return vec4(entry.rgb, entry.a * entry.a);`
    : `vec4 voxel = textureLod(voxels${i}, at, 0.0);
  level = voxel.a;
  return vec4(voxel.rgb / max(voxel.a, 0.004), voxel.a);`}
}`;
  return `uniform sampler2D tables;${[...volumes].map(declare).join("")}`;
}

function forEachVolume(volumes, body) {
  return [...volumes].map((_, i) => `{ vec3 at = point * stride${i} + offset${i}; float level; vec4 found = sample${i}(at, level); ${body(i)} }`).join("\n");
}

const PROGRAMS = {
  mesh: () => [
    `layout(location = 0) in vec3 point;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 value;
out vec3 turned;
out vec2 shade;
out float beyond;
void main() {
  turned = rotation * (normal / size);
  turned /= max(length(turned), 1e-20);
  shade = value;
  beyond = dot(cut, vec4(point, 1.0));
  gl_Position = toClip(point);
}`,
    `${EMIT}
uniform sampler2D tables;
uniform vec2 range;
in vec3 turned;
in vec2 shade;
in float beyond;
void main() {
#ifdef CUT
  if (beyond > 0.0) discard;
#endif
  vec3 normal = turned / max(length(turned), 1e-6), rgb = colour;
#ifdef BY_VALUE
  float share = clamp((shade.x / max(shade.y, 1e-6) - range.x) / range.y, 0.0, 1.0);
  rgb = shade.y > 0.5 ? textureLod(tables, tableEntry(share, 0.5), 0.0).rgb : vec3(0.55);
#endif
  // A sheet seen edge-on is thicker, which outlines translucent shapes.
  emit(lit(rgb, normal), 0.75 / max(abs(normal.z), 0.25));
}`,
  ],

  lines: () => [
    `layout(location = 0) in vec3 point;
layout(location = 1) in vec3 tangent;
uniform float width;
out float side;
out vec2 across;
void main() {
  vec4 here = toClip(point), ahead = toClip(point + 0.01 * tangent);
  vec2 along = (ahead.xy / ahead.w - here.xy / here.w) / pixel + vec2(1e-9, 0.0);
  across = normalize(vec2(-along.y, along.x));
  side = float(gl_VertexID & 1) * 2.0 - 1.0;
  gl_Position = here + vec4(across * side * 0.5 * width * pixel * here.w, -2e-4, 0.0);
}`,
    `${EMIT}
uniform float width;
in float side;
in vec2 across;
void main() {
  vec3 normal = vec3(across * side, sqrt(max(1.0 - side * side, 0.0)));
  emit(width < 3.0 ? colour : lit(colour, normal), 1.0);
}`,
  ],

  markers: () => [
    `layout(location = 0) in vec3 point;
uniform float width;
uniform vec2 resolution;
void main() {
  // Lifted by its radius, so that a ball on a surface shows whole.
  gl_Position = toClip(point) - vec4(0.0, 0.0, DEPTH * width * pixel.x / lens.x, 0.0);
  gl_PointSize = width * resolution.x * pixel.x / 2.0;
}`,
    `${EMIT}
void main() {
  vec2 disc = (2.0 * gl_PointCoord - 1.0) * vec2(1.0, -1.0);
  if (dot(disc, disc) > 1.0) discard;
  emit(lit(colour, vec3(disc, sqrt(1.0 - dot(disc, disc)))), 1.0);
}`,
  ],

  slice: (volumes) => [
    `uniform vec3 corner, first, second;
out vec3 point;
void main() {
  point = corner + first * float(gl_VertexID & 1) + second * float(gl_VertexID >> 1);
  gl_Position = toClip(point);
}`,
    `${volumeSamplers(volumes)}
in vec3 point;
out vec4 fragment;
void main() {
  vec4 sum = vec4(0.0);
  ${forEachVolume(volumes, () => "if (found.a > 0.0) sum += vec4(found.rgb, 1.0) * level;")}
  if (sum.a < 0.012) discard;
  fragment = vec4(sum.rgb / sum.a, 1.0);
}`,
  ],

  rays: (volumes) => [
    WHOLE_PANE,
    `${volumeSamplers(volumes)}
uniform sampler2D depths;
uniform sampler3D room;
uniform vec3 low, high, fineness;
uniform float care; // steps a voxel
in vec2 place;
layout(location = 0) out vec4 light;
layout(location = 1) out vec4 moments;
// The opacity curve gives the opacity of a slab this thick, as a share of the box.
const float SLAB = 0.035;
void main() {
  vec2 lateral = (2.0 * place - 1.0 - lens.zw) / lens.xy;
  vec3 origin = vec3(lateral, 0.0) * rotation / size + target;
  vec3 direction = vec3(lateral / EYE, -1.0) * rotation / size + 1e-9;
  vec3 a = (low - origin) / direction, b = (high - origin) / direction, near = min(a, b), far = max(a, b);
  float enter = max(near.x, max(near.y, near.z));
  float leave = min(min(far.x, min(far.y, far.z)), behindTarget(textureLod(depths, place, 0.0).r));
  float count = clamp(ceil(care * (leave - enter) * max(length(direction * fineness), 70.0)), 1.0, 400.0);
  float stride = (leave - enter) / count;
  float jitter = 0.3 + 0.4 * fract(52.9829189 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715))));
  vec4 sum = vec4(0.0);
  vec2 depth = vec2(0.0);
  for (float i = jitter; leave > enter && i < count && sum.a < 0.98; i++) {
    float t = enter + i * stride;
    vec3 point = origin + t * direction;
    vec3 cell = floor(clamp(point, 0.0, 0.9999) * ${CELLS}.0);
    float clear = round(255.0 * texelFetch(room, ivec3(cell), 0).r);
    if (clear > 0.0) {
      vec3 exits = ((cell + 0.5 + sign(direction) * (clear - 0.5)) / ${CELLS}.0 - point) / direction;
      i += floor(max(min(exits.x, min(exits.y, exits.z)), 0.0) / stride);
      continue;
    }
    vec4 here = vec4(0.0);
    ${forEachVolume(volumes, (i) => `
      if (found.a > 0.0005) {
        vec3 d = 2.0 * half${i}, rgb = found.rgb;
        vec3 slope = vec3(level${i}(at + vec3(d.x, 0, 0)), level${i}(at + vec3(0, d.y, 0)), level${i}(at + vec3(0, 0, d.z))) - level;
        vec3 normal = rotation * (slope / d * stride${i} / size);
        float steep = length(normal) + 1e-6;
        rgb = mix(0.9 * rgb, lit(rgb, normal / steep), 0.8 * steep / (steep + 2.0));
        here -= vec4(rgb, 1.0) * log(1.0 - min(found.a, 0.995));
      }`)}
    if (here.a > 0.0) {
      float gained = (1.0 - sum.a) * (1.0 - exp(-here.a * stride / SLAB));
      sum += gained * here / here.a;
      depth += gained * vec2(t, t * t);
    }
  }
  light = sum;
  // Opacity, and the mean and spread of its depth, both times opacity so that they interpolate.
  moments = vec4(sum.a, depth.x, sqrt(max(depth.y * sum.a - depth.x * depth.x, 0.0)), 0.0);
}`,
  ],

  stack: () => [
    WHOLE_PANE,
    `uniform sampler2D solid, light, front, thickness, back;
in vec2 place;
out vec4 fragment;
vec4 over(vec4 near, vec4 far) { return near + (1.0 - near.a) * far; }
vec4 sheet(vec4 sum, float tau) { return vec4(sum.rgb / max(sum.a, 1e-5), 1.0) * (1.0 - exp(-tau)); }
void main() {
  fragment = texelFetch(solid, ivec2(gl_FragCoord.xy), 0);
#if defined(TRANSLUCENT) && defined(WITH_VOLUMES)
  vec4 behind = texture(back, place);
  fragment = over(sheet(behind, behind.a), fragment);
#endif
#ifdef WITH_VOLUMES
  fragment = over(texture(light, place), fragment);
#endif
#ifdef TRANSLUCENT
  fragment = over(sheet(texture(front, place), texture(thickness, place).r), fragment);
#endif
  fragment.rgb = min(fragment.rgb, fragment.a);
}`,
  ],
};

/** The vertex and the fragment shader, with the flags that are true defined. */
export function shaderSources(name, flags, volumes) {
  const defines = Object.keys(flags).filter((flag) => flags[flag]).map((flag) => `#define ${flag}\n`);
  return PROGRAMS[name](volumes).map((source) => PRELUDE + defines.join("") + source);
}
