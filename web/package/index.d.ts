/** A file's bytes, or its text. */
export type Input = string | ArrayBuffer | ArrayBufferView;

export type Value = string | number | boolean | undefined | ArrayBuffer | ArrayBufferView;

/**
 * The flags of `dp3 translate`, spelled `alphaTest` or `"alpha-test"`. A switch takes `true`, and an array repeats a flag:
 * `{ fast: true, dimension: ["0=cube", "1=3d"] }`.
 */
export interface Options {
  /** The shader's name in diagnostics. */
  name?: string;
  /** Which to take of a file that holds several: its name or number in {@link list}. */
  shader?: string | number;
  /** The neighbouring stages. */
  link?: Input | Input[];
  /** The files that `#include` reads, by name. */
  include?: Record<string, Input>;
  /** Quotes each instruction above its statements, as the program does. */
  comments?: boolean;
  [flag: string]: Value | Value[] | Record<string, Input>;
}

export interface Diagnostic {
  severity: "error" | "warning";
  file?: string;
  /** From 1. Bytecode has no lines. */
  line?: number;
  /** The character in that line, from 1; or else the offset in the bytecode. */
  column?: number;
  message: string;
  help?: string;
  /** The whole report, with the line and a caret. */
  text: string;
}

export interface Translation {
  wgsl: string;
  /** What `dp3 reflect` prints. */
  reflection: Record<string, unknown>;
  warnings: Diagnostic[];
}

export interface Contents {
  shaders: { name: string; bytes: Uint8Array }[];
  /** The parameters and techniques, if the file is an effect. */
  effect?: Record<string, unknown>;
  warnings: Diagnostic[];
}

export class Dp3Error extends Error {
  constructor(diagnostics: Diagnostic[]);
  diagnostics: Diagnostic[];
}

/** Loads the wasm, once: from beside the package, or from what is given. */
export function init(wasm?: BufferSource | WebAssembly.Module): Promise<void>;

/** Translates assembly, bytecode or a C header. Throws a {@link Dp3Error}. */
export function translate(bytes: Input, options?: Options): Translation;

/** Finds the shaders in a file of any kind. Throws a {@link Dp3Error}. */
export function list(bytes: Input, options?: Options): Contents;
