// The npm package writes the WGSL, and `dp3::scene` draws the picture. A file's text reaches the page only as text nodes.

import { Dp3Error, init, translate } from "dp3";
import initStage, { Theatre, examples } from "./dp3_stage.js";

/** @typedef {{ severity: string, text: string, line?: number }} Message */

const IMAGE = /\.(png|jpe?g|bmp|tga|dds)$/i;
const HEADER = /\.(h|inc|fxh|hlsli)$/i;

/** @type {Record<string, Uint8Array>} The dropped files that a shader may include. */
const headers = Object.create(null);

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no #${id}`);
  return found;
}

/** @type {(tag: string, text: string, className?: string) => HTMLElement} */
const make = (tag, textContent, className = "") => Object.assign(document.createElement(tag), { textContent, className });

const source = element("source", HTMLTextAreaElement);
const canvas = element("canvas", HTMLCanvasElement);
const gallery = element("gallery", HTMLSelectElement);
const picker = element("files", HTMLInputElement);
const [lines, wgsl, about] = ["lines", "wgsl", "about"].map((id) => element(id, HTMLElement));

/** @type {(messages: Message[]) => void} */
function showMessages(messages) {
  element("messages", HTMLElement).replaceChildren(...messages.map((each) => make("div", each.text, each.severity)));
  /** @type {(line: number) => string | undefined} */
  const severity = (line) => messages.find((each) => each.line === line)?.severity;
  const rows = new DocumentFragment();
  source.value.split("\n").forEach((_, index) => rows.append(make("div", `${index + 1}`.padStart(4), severity(index + 1))));
  lines.replaceChildren(rows);
}

/** @type {(error: unknown) => void} */
function showError(error) {
  const text = error instanceof Error ? error.message : String(error);
  showMessages(error instanceof Dp3Error ? error.diagnostics : [{ severity: "error", text }]);
}

/** @type {() => void} */
function showWgsl() {
  const translation = translate(source.value, { name: "shader", comments: true, include: headers });
  const parts = new DocumentFragment();
  translation.wgsl.split(/(\/\/.*)/).forEach((part, index) => parts.append(index % 2 ? make("span", part) : part));
  wgsl.replaceChildren(parts);
  showMessages(translation.warnings);
}

/** @type {Map<string, () => Promise<void>>} What is still to do. The theatre does one thing at a time. */
const waiting = new Map();

/** @type {(kind: string, work: () => Promise<void>) => Promise<void>} Newer work replaces that of its kind. */
async function schedule(kind, work) {
  waiting.delete(kind);
  waiting.set(kind, work);
  if (document.body.ariaBusy === "true") return;
  document.body.ariaBusy = "true";
  for (const [kind, work] of waiting) {
    waiting.delete(kind);
    await work().catch(showError);
    await new Promise(requestAnimationFrame);
  }
  document.body.ariaBusy = "false";
}

addEventListener("error", (event) => showError(event.error ?? event.message));
await Promise.all([init(), initStage()]);
const theatre = new Theatre();
try {
  if (!("gpu" in navigator)) throw new Error("this browser has no WebGPU, or offers it only to secure pages");
  await theatre.connect(canvas);
} catch (error) {
  canvas.hidden = true;
  const textContent = `There is no picture: ${error instanceof Error ? error.message : error}. Translation works without it.`;
  Object.assign(element("no-picture", HTMLElement), { hidden: false, textContent });
}

/** @type {(path: string, description: string) => Promise<void>} */
async function open(path, description) {
  source.value = theatre.source(path);
  about.textContent = description;
  showWgsl();
  await theatre.open(path);
}

/** @type {(files: File[]) => Promise<void>} */
async function openFiles(files) {
  for (const file of files) {
    const bytes = new Uint8Array(await file.arrayBuffer());
    theatre.addFile(file.name, bytes);
    if (!IMAGE.test(file.name)) headers[file.name] = bytes;
  }
  const texts = files.filter((file) => !IMAGE.test(file.name));
  const scene = files.find((file) => /\.toml$/i.test(file.name));
  const shown = scene ?? texts.find((file) => !HEADER.test(file.name)) ?? texts[0];
  const image = files.find((file) => IMAGE.test(file.name));
  if (shown) await open(shown.name, shown.name);
  if (image && !scene) await theatre.setTexture(image.name);
}

const light = { x: 0, y: 0 };

/** @type {(x: number, y: number) => void} From (-1, -1) at the bottom left to (1, 1). */
function moveLight(x, y) {
  [light.x, light.y] = [x, y].map((place) => Math.max(-1, Math.min(1, place)));
  schedule("light", () => theatre.setLight(light.x, light.y));
}

const scenes = examples();
/** @type {() => Promise<void>} */
const openExample = () => open(theatre.addExample(gallery.selectedIndex), scenes[gallery.selectedIndex].about);
gallery.append(...scenes.map((scene) => new Option(scene.title)));
gallery.addEventListener("change", () => schedule("example", openExample));

source.addEventListener("scroll", () => (lines.style.translate = `0 ${-source.scrollTop}px`));
source.addEventListener("input", () =>
  schedule("edit", async () => {
    showWgsl();
    await theatre.edit(source.value);
  }),
);

canvas.addEventListener("pointermove", ({ offsetX, offsetY }) =>
  moveLight((2 * offsetX) / canvas.clientWidth - 1, 1 - (2 * offsetY) / canvas.clientHeight),
);
canvas.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
  if (!step) return;
  event.preventDefault();
  moveLight(light.x + step[0] / 8, light.y + step[1] / 8);
});

/** @type {(list: FileList | null | undefined) => void} */
function receive(list) {
  const files = [...(list ?? [])];
  schedule("files", () => openFiles(files));
}
element("choose", HTMLButtonElement).addEventListener("click", () => picker.click());
picker.addEventListener("change", () => {
  receive(picker.files);
  picker.value = "";
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  receive(event.dataTransfer.files);
});

await schedule("example", openExample);
