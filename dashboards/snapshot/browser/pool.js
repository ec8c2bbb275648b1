// Undoes pool.py.

import { inflating } from "../../components/scene/browser/arrays.js";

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
    return JSON.parse(text, (_, value) => (value?.$ ? this.special(value) : value));
  }

  special(value) {
    return value.$ === "number" ? Number(value.text) : this.bytes(value.blob);
  }
}
