// The C API of `dp3.h`, called in wasm. The offsets below are those of its structures, where a pointer has four bytes.

import { load } from "#load";

/**
 * @import { Contents, Diagnostic, Input, Options, Translation, Value } from "./index.d.ts"
 * @typedef {(bytes: number, size: number, options: number, count: number) => number} Entry
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {(size: number) => number} allocate
 * @property {(start: number, size: number) => void} release
 * @property {(result: number) => void} dp3_free
 * @property {Entry} dp3_translate
 * @property {Entry} dp3_list
 */

const [OPTION_SIZE, DIAGNOSTIC_SIZE, SHADER_SIZE] = [12, 28, 12];

/** @type {Exports | undefined} */
let wasm;

export class Dp3Error extends Error {
  /** @param {Diagnostic[]} diagnostics */
  constructor(diagnostics) {
    super(diagnostics.map((each) => each.text).join("\n"));
    this.name = "Dp3Error";
    this.diagnostics = diagnostics;
  }
}

/**
 * @param {BufferSource | WebAssembly.Module} [given]
 * @returns {Promise<void>}
 */
export async function init(given) {
  if (wasm) return;
  const module = given instanceof WebAssembly.Module ? given : await WebAssembly.compile(given ?? (await load()));
  const instance = await WebAssembly.instantiate(module);
  wasm ??= /** @type {Exports} */ (/** @type {unknown} */ (instance.exports));
}

/**
 * @param {Input} bytes
 * @param {Options} [options]
 * @returns {Translation}
 */
export function translate(bytes, options = {}) {
  const { wgsl, json, diagnostics } = call("dp3_translate", bytes, options);
  if (wgsl === undefined || json === undefined) throw new Dp3Error(diagnostics);
  return { wgsl, reflection: JSON.parse(json), warnings: diagnostics };
}

/**
 * @param {Input} bytes
 * @param {Options} [options]
 * @returns {Contents}
 */
export function list(bytes, options = {}) {
  const { json, diagnostics, shaders } = call("dp3_list", bytes, options);
  if (shaders.length === 0 && diagnostics.some((each) => each.severity === "error")) throw new Dp3Error(diagnostics);
  return { shaders, effect: json === undefined ? undefined : JSON.parse(json), warnings: diagnostics };
}

/**
 * @param {unknown} value
 * @returns {Uint8Array}
 */
function toBytes(value) {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  if (typeof value === "string" || typeof value === "number") return new TextEncoder().encode(String(value));
  throw new TypeError(`dp3: expected text, a number or bytes, and not ${String(value)}`);
}

/**
 * @param {Options} options
 * @returns {[string, Uint8Array][]}
 */
function toPairs({ include = {}, ...flags }) {
  /** @type {[string, Uint8Array][]} */
  const pairs = Object.entries(include).map(([name, bytes]) => [`include:${name}`, toBytes(bytes)]);
  for (const [key, values] of Object.entries(flags)) {
    const name = key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
    for (const value of /** @type {Value[]} */ ([values].flat())) {
      if (value !== false && value !== undefined) pairs.push([name, toBytes(value === true ? "" : value)]);
    }
  }
  return pairs;
}

/**
 * @param {"dp3_translate" | "dp3_list"} entry
 * @param {Input} input
 * @param {Options} options
 * @returns {ReturnType<typeof read>}
 */
function call(entry, input, options) {
  const exports = wasm;
  if (!exports) throw new Error("dp3: await init() first");
  const [bytes, pairs] = [toBytes(input), toPairs(options)];
  /** @type {[number, number][]} */
  const held = [];
  /** @type {(bytes: Uint8Array) => number} Copies them into the wasm's memory, with a NUL behind. */
  const put = (bytes) => {
    const start = exports.allocate(bytes.length + 1) >>> 0;
    if (start === 0) throw new RangeError("dp3: out of memory");
    held.push([start, bytes.length + 1]);
    const memory = new Uint8Array(exports.memory.buffer);
    memory.set(bytes, start);
    memory[start + bytes.length] = 0;
    return start;
  };
  let result = 0;
  try {
    const table = new DataView(new ArrayBuffer(OPTION_SIZE * pairs.length));
    const words = pairs.flatMap(([name, value]) => [put(toBytes(name)), put(value), value.length]);
    words.forEach((word, index) => table.setUint32(4 * index, word, true));
    result = exports[entry](put(bytes), bytes.length, put(toBytes(table)), pairs.length) >>> 0;
    return read(exports.memory.buffer, result);
  } finally {
    exports.dp3_free(result);
    held.forEach(([start, size]) => exports.release(start, size));
  }
}

/**
 * Copies a `dp3_result`.
 * @param {ArrayBuffer} buffer
 * @param {number} result
 * @returns {{ wgsl?: string, json?: string, diagnostics: Diagnostic[], shaders: Contents["shaders"] }}
 */
function read(buffer, result) {
  const [memory, view] = [new Uint8Array(buffer), new DataView(buffer)];
  /** @type {(at: number) => number} */
  const word = (at) => view.getUint32(at, true);
  /** @type {(at: number) => string | undefined} */
  const text = (at) =>
    word(at) === 0 ? undefined : new TextDecoder().decode(memory.subarray(word(at), memory.indexOf(0, word(at))));
  /** @type {(at: number, size: number) => number[]} Where each element is, from a pointer and the count behind it. */
  const elements = (at, size) => Array.from({ length: word(at + 4) }, (_, index) => word(at) + size * index);
  return {
    wgsl: text(result),
    json: text(result + 4),
    diagnostics: elements(result + 8, DIAGNOSTIC_SIZE).map((at) => ({
      severity: memory[at] ? "error" : "warning",
      file: text(at + 4),
      line: word(at + 8) || undefined,
      column: word(at + 12) || undefined,
      message: text(at + 16) ?? "",
      help: text(at + 20),
      text: text(at + 24) ?? "",
    })),
    shaders: elements(result + 16, SHADER_SIZE).map((at) => ({
      name: text(at) ?? "",
      bytes: memory.slice(word(at + 4), word(at + 4) + word(at + 8)),
    })),
  };
}
