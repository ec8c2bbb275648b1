// Undoes pool.py.

import { inflating, toReals, unpackIntegers } from "../../components/scene/browser/arrays.js";

const REMEMBERED_VALUES = 200;

export class Pool {
  constructor(blobs) {
    this.blobs = blobs;
    this.recent = new Map();
  }

  bytes(key) {
    const text = atob(this.blobs[key]);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return bytes;
  }

  get(key) {
    const value = this.recent.get(key) ?? this.read(key);
    this.recent.delete(key);
    this.recent.set(key, value);
    if (this.recent.size > REMEMBERED_VALUES) this.recent.delete(this.recent.keys().next().value);
    return value;
  }

  async read(key) {
    const text = await new Response(inflating(this.bytes(key))).text();
    const pending = [];
    // A reviver cannot wait, so arrays are put in their places afterwards.
    const pool = this;
    const top = JSON.parse(`[${text}]`, function (name, value) {
      if (value?.$) pending.push(pool.special(value).then((made) => (this[name] = made)));
      return value;
    });
    await Promise.all(pending);
    return top[0];
  }

  async special(value) {
    if (value.$ === "number") return Number(value.text);
    if (value.$ === "bytes") return this.bytes(value.blob);
    const numbers = await unpackIntegers(this.bytes(value.blob), value.width);
    if (value.$ === "image") {
      return Bokeh.require("core/util/ndarray").ndarray(numbers, { dtype: `uint${8 * value.width}`, shape: value.shape });
    }
    const reals = toReals(numbers, value, Float64Array);
    let end = 0;
    return value.lengths.map((length) => reals.subarray(end, (end += length)));
  }
}
