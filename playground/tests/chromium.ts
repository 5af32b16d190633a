// Starts Chromium, for the tests and the benchmark.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium, type Page } from "playwright-core";

export const PAGE = pathToFileURL(resolve("../dist/playground.html")).href;

const folders = (process.env.PATH ?? "").split(delimiter);
const executablePath =
  process.env.CHROMIUM ?? folders.map((folder) => join(folder, "chromium")).find(existsSync);
assert.ok(executablePath, "put chromium on the path, or name it in CHROMIUM");
export const browser = await chromium.launch({
  executablePath,
  args: ["--disable-gpu", "--disable-quic"],
});

export async function settled(page: Page) {
  await page.locator("#results[aria-busy=false]").waitFor();
  await page.locator("#output[aria-busy=false]").waitFor();
}
