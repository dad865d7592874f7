import { readFile } from "node:fs/promises";

/**
 * Node cannot fetch a file.
 * @returns {Promise<BufferSource>}
 */
export async function load() {
  return new Uint8Array(await readFile(new URL("./dp3.wasm", import.meta.url)));
}
