// The page, as a visitor uses it. Screenshots go beside the package.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, WEB, visit } from "./support.js";

const PAGE = join(WEB, "page");
const settled = (page) => page.waitForSelector("body[aria-busy=false]");

async function picture(page) {
  await settled(page);
  return (await page.locator("canvas").screenshot()).toString("base64");
}

async function drop(page, name, bytes) {
  const send = ([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  };
  await page.evaluate(send, [name, [...bytes]]);
  await settled(page);
}

test("the picture and the WGSL follow the light, the keys and dropped files", async (context) => {
  const { page, origin, requests } = await visit(context, PAGE);
  const seen = new Set();
  const assertNewPicture = async (step) => {
    const shot = await picture(page);
    assert.equal(await page.locator("#messages .error").allTextContents().then(String), "", step);
    assert.ok(!seen.has(shot), step);
    seen.add(shot);
    return shot;
  };
  await assertNewPicture("the demo");
  await page.screenshot({ path: join(WEB, "wide.png") });
  await page.hover("canvas", { position: { x: 380, y: 400 } });
  await assertNewPicture("the pointer");
  await page.press("canvas", "ArrowUp");
  await page.locator("canvas").blur();
  await assertNewPicture("an arrow key");

  await page.fill("#source", "ps_1_1\ntex t0\nmov r0, t0 ; <img src=x>");
  const good = await assertNewPicture("typing");
  assert.match(await page.textContent("#wgsl"), /\/\/ mov r0, t0 ; <img src=x>/);
  await page.locator("#source").pressSequentially("\n<img> r0");
  assert.equal(await picture(page), good);
  assert.equal((await page.textContent("#lines .error")).trim(), "4");
  assert.equal(await page.locator("img").count(), 0);
  await page.screenshot({ path: join(WEB, "error.png") });

  await page.fill("#source", "ps_1_1\ntex t0\nmov r0, t0");
  for (const path of ["shaders/wall.jpg", "benches/inputs/ps_4_0-30.bin", "shaders/lit.fxo"]) {
    await drop(page, path.split("/").pop(), readFileSync(join(ROOT, path)));
    await assertNewPicture(path);
  }
  await drop(page, "tint.h", Buffer.from("#define TINT c0"));
  await drop(page, "typo.psh", Buffer.from('ps_1_1\n#include "tint.h"\ndef c0, 0, 1, 0, 1\nmove r0, TINT'));
  assert.equal((await page.textContent("#lines .error")).trim(), "4");
  await page.fill("#source", (await page.inputValue("#source")).replace("move", "mov"));
  await assertNewPicture("a mended shader with an include");
  for (let index = 1; index < (await page.locator("option").count()); index++) {
    await page.selectOption("#gallery", { index });
    await assertNewPicture(`example ${index}`);
  }
  assert.deepEqual(requests.filter((url) => !url.startsWith(origin)), []);
});

test("it fits a phone", async (context) => {
  const { page } = await visit(context, PAGE, { viewport: { width: 360, height: 740 } });
  await settled(page);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await page.screenshot({ path: join(WEB, "narrow.png"), fullPage: true });
});

test("without WebGPU it translates, and says why there is no picture", async (context) => {
  const { page } = await visit(context, PAGE, { before: () => delete Navigator.prototype.gpu });
  await settled(page);
  assert.match(await page.textContent("#no-picture"), /no WebGPU/);
  assert.match(await page.textContent("#wgsl"), /@fragment/);
});
