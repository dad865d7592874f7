import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { chromium } from "playwright-core";

export const WEB = process.env.DP3_WEB;
export const ROOT = join(import.meta.dirname, "../..");

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".wasm": "application/wasm" };
const QUIET = ["--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
const WEBGPU = [
  "--enable-unsafe-webgpu",
  "--use-webgpu-adapter=swiftshader",
  "--enable-features=Vulkan",
  "--use-vulkan=swiftshader",
  "--use-angle=swiftshader",
];

/** Serves `folder`, and opens it in Chromium until the test ends. `requests` gets every URL that the page asks for. */
export async function visit(test, folder, { viewport = { width: 1280, height: 900 }, before } = {}) {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url, "http://127.0.0.1").pathname.replace(/\/$/, "/index.html");
    const body = await readFile(join(folder, path)).catch(() => undefined);
    response.writeHead(body ? 200 : 404, { "content-type": TYPES[extname(path)] ?? "text/plain" }).end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const browser = await chromium.launch({ executablePath: process.env.DP3_CHROMIUM ?? "/usr/bin/chromium", args: [...WEBGPU, ...QUIET] });
  test.after(() => Promise.all([browser.close(), server.close()]));
  const page = await browser.newPage({ viewport });
  page.setDefaultTimeout(120_000);
  const [origin, requests] = [`http://127.0.0.1:${server.address().port}/`, []];
  page.on("request", (request) => requests.push(request.url()));
  page.on("pageerror", (error) => test.diagnostic(error.message));
  if (before) await page.addInitScript(before);
  await page.goto(origin);
  return { page, origin, requests };
}
