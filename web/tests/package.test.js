// The packed package, installed outside the checkout.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { build } from "vite";
import { ROOT, WEB, visit } from "./support.js";

const folder = mkdtempSync(join(tmpdir(), "dp3-"));
after(() => rmSync(folder, { recursive: true }));
const write = (name, text) => writeFileSync(join(folder, name), text);
write("package.json", '{ "type": "module" }');
const packed = readdirSync(WEB).find((name) => name.endsWith(".tgz"));
execFileSync("npm", ["install", "--silent", "--offline", "--no-audit", join(WEB, packed)], { cwd: folder });
write("again.js", 'export * from "dp3";');
const { Dp3Error, init, list, translate } = await import(join(folder, "again.js"));
await init();

const read = (path) => readFileSync(join(ROOT, path));
const program = (...words) => execFileSync(process.env.DP3_PROGRAM, words, { cwd: ROOT, encoding: "utf8", stdio: "pipe" });

test("it gives what the program gives", () => {
  const cases = [
    ["shaders/bump.psh", { alphaTest: "greater", group: 3, fast: false }, ["--alpha-test", "greater", "--group", "3"]],
    ["shaders/bump.vsh", { link: read("shaders/bump.psh"), "clip-plane": [0, 2] }, ["--link", "shaders/bump.psh", "--clip-plane", "0", "--clip-plane", "2"]],
    ["benches/inputs/ps_4_0-300.bin", { fast: true }, ["--fast"]],
    ["shaders/tiles.csh", {}, []],
  ];
  for (const [path, options, flags] of cases) {
    const { wgsl, reflection } = translate(read(path), options);
    assert.equal(wgsl, program("translate", path, "--no-comments", ...flags));
    assert.equal(translate(read(path), { ...options, comments: true }).wgsl, program("translate", path, ...flags));
    assert.deepEqual(reflection, JSON.parse(program("reflect", path, ...flags)));
  }
});

test("an error has its place, also in an include", () => {
  const isPlaced = ({ diagnostics: [first] }) => first.file === "a.h" && first.line === 2 && first.column === 1;
  const fail = () => translate('ps_1_1\n#include "a.h"', { include: { "a.h": "\nmove r0, v0" } });
  assert.throws(fail, (error) => error instanceof Dp3Error && isPlaced(error));
  assert.throws(() => translate("ps_1_1\nmov r0, v0", { fats: true }), /fats/);
  assert.throws(() => translate(new Uint8Array()), Dp3Error);
});

test("it lists an effect's shaders", () => {
  const { shaders, effect } = list(read("shaders/lit.fxo"));
  assert.ok(shaders.length > 1 && effect.techniques.length > 0);
  assert.equal(translate(shaders[0].bytes).wgsl, translate(read("shaders/lit.fxo"), { shader: shaders[0].name }).wgsl);
});

test("its wasm is at most 400 kB gzipped", (context) => {
  const size = gzipSync(readFileSync(join(folder, "node_modules/dp3/dp3.wasm")), { level: 9 }).length;
  context.diagnostic(`${size} bytes`);
  assert.ok(size <= 400_000, `${size} bytes`);
});

test("it works in a page that Vite built", async (context) => {
  const source = JSON.stringify(read("shaders/bump.psh").toString());
  write("index.html", '<script type="module" src="main.js"></script>');
  write("main.js", `import { init, translate } from "dp3"; init().then(() => { window.wgsl = translate(${source}, { comments: true }).wgsl; });`);
  await build({ root: folder, logLevel: "warn" });
  const { page } = await visit(context, join(folder, "dist"));
  const wgsl = await page.waitForFunction(() => window.wgsl);
  assert.equal(await wgsl.jsonValue(), program("translate", "shaders/bump.psh"));
});
