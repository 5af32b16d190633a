// What a user does on the built page, and the command that the page is compared with.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";
import type { BrowserContextOptions, Page } from "playwright-core";
import { browser, PAGE, settled } from "./chromium";

const COMMAND = resolve(process.env.BIQUAD_GEN ?? "../target/debug/biquad-gen");

after(() => browser.close());

/** A test with a new page. It also fails if the page logs an error, or asks for any other file. */
export function pageTest(
  name: string,
  body: (page: Page) => Promise<void>,
  options: BrowserContextOptions = {},
) {
  test(name, async () => {
    const viewport = { width: 1400, height: 900 };
    const context = await browser.newContext({ viewport, offline: true, ...options });
    const faults: string[] = [];
    context.on("weberror", (error) => faults.push(`${error.error()}`));
    context.on("console", (line) => line.type() === "error" && faults.push(line.text()));
    context.on("request", (request) => {
      if (!/^(blob|data):/.test(request.url()) && !request.url().startsWith(PAGE)) {
        faults.push(request.url());
      }
    });
    context.setDefaultTimeout(60_000);
    try {
      const page = await context.newPage();
      await page.goto(PAGE);
      await settled(page);
      await body(page);
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  });
}

/** Replaces the spec, as by pasting. */
export async function paste(page: Page, spec: string) {
  await page.getByRole("textbox", { name: "Spec" }).focus();
  await page.keyboard.press("Control+A");
  await page.evaluate((text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
  }, spec);
}

export async function drop(page: Page, name: string, bytes: Buffer, target = "body") {
  const dataTransfer = await page.evaluateHandle(
    ([name, base64]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
      return transfer;
    },
    [name, bytes.toString("base64")],
  );
  await page.dispatchEvent(target, "drop", { dataTransfer });
}

export async function downloaded(page: Page, name: string) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: `Download ${name}`, exact: true }).click(),
  ]);
  assert.equal(download.suggestedFilename(), name);
  return readFileSync(await download.path(), "utf8");
}

export const spec = (page: Page) => downloaded(page, "filters.toml");

/** The hertz, and then the ideal and the built value, where the pointer is over a share of a plot's width. */
export async function readOut(page: Page, plot: string, share: number) {
  const over = page.locator(`#${plot} .u-over`);
  await over.hover({ position: { x: share * (await over.boundingBox()).width, y: 30 } });
  await page.evaluate(() => new Promise(requestAnimationFrame));
  const texts = await page.locator(`#${plot} output`).allTextContents();
  return texts.map((text) => Number.parseFloat(text.replace("−", "-")));
}

/** Runs a command line in a folder that holds `inputs`, and reads the files that are `wanted`. */
export function command(line: string, inputs: Record<string, string | Buffer>, wanted: string[]) {
  const cwd = mkdtempSync(join(tmpdir(), "playground-"));
  try {
    for (const [name, bytes] of Object.entries(inputs)) writeFileSync(join(cwd, name), bytes);
    const { status, stderr, error } = spawnSync(COMMAND, line.split(" ").slice(1), { cwd });
    assert.equal(status, 0, `${error ?? stderr}`);
    return wanted.map((name) => readFileSync(join(cwd, name), "utf8"));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
