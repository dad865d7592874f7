// The recorded scenes, through the page's wasm, with WebGPU's default limits and no feature.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { WEB, visit } from "./support.js";

const NAMES_WHAT_IS_MISSING = /which this device lacks|and this device has/;

async function connect() {
  const { Theatre } = await import("./dp3_stage.js");
  window.theatre = new Theatre();
  await window.theatre.connect(document.createElement("canvas"));
  addEventListener("error", (event) => (window.lateError = event.message));
}

async function draw(files) {
  window.lateError = undefined;
  files.forEach(([name, bytes]) => window.theatre.addFile(name, new Uint8Array(bytes)));
  try {
    return { channels: [...(await window.theatre.pixels("scene.toml"))], error: window.lateError };
  } catch (error) {
    return { error: error.message };
  }
}

function difference({ pixels, tolerance }, channels) {
  if (channels.length !== 4 * pixels.length) return `got ${channels.length / 4} pixels for ${pixels.length}`;
  const actual = (index) => channels.slice(4 * index, 4 * index + 4);
  const isClose = (got, wanted) => Math.abs(got - Math.fround(wanted)) <= tolerance * Math.max(1, Math.abs(wanted));
  const index = pixels.findIndex((wanted, index) => !wanted.every((each, channel) => isClose(actual(index)[channel], each)));
  return index < 0 ? undefined : `pixel ${index}: expected ${pixels[index]}, got ${actual(index)}`;
}

test("each scene is right, or gets an error that names the limit or feature", async (context) => {
  const { page } = await visit(context, join(WEB, "page"));
  await page.waitForSelector("body[aria-busy=false]");
  await page.evaluate(connect);
  const failures = [];
  let right = 0;
  for (const scene of JSON.parse(readFileSync(process.env.DP3_JSON, "utf8"))) {
    const { channels, error } = await page.evaluate(draw, scene.files);
    const fault = error ?? difference(scene, channels);
    if (!fault) right++;
    else if (NAMES_WHAT_IS_MISSING.test(fault)) context.diagnostic(`not drawn: ${scene.name}: ${fault}`);
    else failures.push(`${scene.name}: ${fault}`);
  }
  context.diagnostic(`${right} scenes are right`);
  assert.deepEqual(failures, []);
  assert.ok(right > 0);
});
