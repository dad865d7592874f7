/**
 * Fetches the wasm that lies beside this file. Bundlers know this form of URL, and copy the file.
 * @returns {Promise<BufferSource>}
 */
export async function load() {
  const response = await fetch(new URL("./dp3.wasm", import.meta.url));
  if (!response.ok) throw new Error(`dp3: cannot fetch ${response.url}: ${response.status}`);
  return response.arrayBuffer();
}
