import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { PAGE, settled } from "./chromium";
import { command, downloaded, drop, pageTest, paste, readOut, spec } from "./user";

const REW = "Preamp: -4.5 dB\r\nFilter 1: ON PK Fc 82,5 Hz Gain -3.5 dB Q 1.25\r\n";
const ATTACK = `<img src=x onerror="document.title='attacked'"><script>document.title='attacked'`;

/** Downloads a tab's files, and runs the command that the tab names. */
async function compare(page: Page, tab: string, names: string[], imports = {}) {
  await page.getByRole("tab", { name: tab, exact: true }).click();
  await settled(page);
  const line = await page.textContent("#output > p > code");
  const wanted = command(line, { ...imports, "filters.toml": await spec(page) }, names);
  for (const [at, name] of names.entries()) {
    assert.ok((await downloaded(page, name)) === wanted[at], `${name} differs from ${line}`);
  }
}

async function pick(page: Page, files: Record<string, string | Buffer>) {
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: "Open or import" }).click();
  const file = ([name, bytes]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(bytes) });
  await (await chooser).setFiles(Object.entries(files).map(file));
}

pageTest(
  "each tab has the command's bytes",
  async (page) => {
    await compare(page, "C header and source", ["filters.h", "filters.c"]);
    await compare(page, "Rust", ["filters.rs"]);
    await compare(page, "CMSIS-DSP table", ["filters_cmsis.h"]);
    await compare(page, "Report", ["filters.html"]);
    assert.equal(await page.frameLocator("iframe").locator("h2").textContent(), "eq");
    await compare(page, "C header", ["filters.h"]);
    await page.getByRole("button", { name: "Copy filters.h" }).click();
    await page.getByText("Copied filters.h").waitFor();
    const copied = await page.evaluate(() => navigator.clipboard.readText());
    assert.equal(copied, await downloaded(page, "filters.h"));
    await page.getByRole("tab", { name: "Rust macro" }).click();
    await settled(page);
    assert.match(await downloaded(page, "macro_call.rs"), /pub type Eq = biquad!\(\n +fs = 48000,/);
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);

pageTest("every recipe of the manual builds, as the command builds it", async (page) => {
  const titles = readFileSync("../docs/recipes.md", "utf8").match(/(?<=^## ).*/gm);
  assert.deepEqual((await page.locator("#recipes option").allTextContents()).slice(1), titles);
  for (const title of titles) {
    await page.selectOption("#recipes", title);
    await compare(page, "C header", ["filters.h"]);
    assert.equal(await page.textContent("#verdict"), "Keeps its limits", title);
  }
});

pageTest("every kernel has the command's bytes, with 32-bit pointers too", async (page) => {
  const corpus = readFileSync("../tests/support/corpus.toml", "utf8");
  await pick(page, { "corpus.toml": corpus });
  await page.getByRole("combobox", { name: "Filter" }).waitFor();
  assert.equal(await spec(page), corpus);
  await compare(page, "C header", ["filters.h"]);
});

pageTest("a tab shows the warnings that are its own", async (page) => {
  await page.selectOption("#recipes", "Tone control");
  await page.getByRole("tab", { name: "CMSIS-DSP table" }).click();
  await settled(page);
  assert.match(await page.textContent("#output pre"), /tune|knob/);
});

pageTest("a dropped file is imported, and a link holds it", async (page) => {
  const bytes = Buffer.from(`\ufeff${REW}`, "utf16le");
  await drop(page, "left ear é.txt", bytes, "#editor .cm-content");
  await page.locator("#editor").getByText("left ear").waitFor();
  const written = await spec(page);
  const keys = 'fs = 48000\nformat = "q15"\ncore = "cortex-m4"\nimport = "left ear é.txt"\n';
  assert.equal(written, `[filter.imported]\n${keys}`);
  await compare(page, "C header", ["filters.h"], { "left ear é.txt": bytes });
  assert.ok(Math.abs((await readOut(page, "magnitude", 0.99))[2] + 4.5) < 0.01);

  await page.waitForURL(/left\+ear/);
  const other = await page.context().newPage();
  await other.goto(page.url());
  await settled(other);
  assert.equal(await spec(other), written);
  assert.equal(await downloaded(other, "filters.h"), await downloaded(page, "filters.h"));

  // The spec is now the user's own, so a second file adds to it. A fault is shown in that file's line.
  await drop(page, "bad.txt", Buffer.from(`${REW}Filter 2: ON PK Fc high Hz Gain 1 dB Q 1`));
  await page.locator("#problems pre", { hasText: "bad.txt:3" }).waitFor();
  assert.ok((await spec(page)).startsWith(`${written}\n[filter.imported2]`));
  await drop(page, "bad.txt", Buffer.from(REW));
  await page.locator("#problems li").waitFor({ state: "detached" });
});

pageTest("a spec and its import open together, and a bad file changes nothing", async (page) => {
  const text = '[filter.room]\r\nfs = 44100\r\nimport = "measured/room.txt"\r\n';
  await paste(page, text);
  await page.getByText("drop a file of that name").waitFor();
  await paste(page, "#");
  await pick(page, { "room.txt": REW, "mine.toml": Buffer.from(`\ufeff${text}`, "utf16le") });
  await page.getByText("f32, 1 biquad, fs = 44100 Hz").waitFor();
  await pick(page, { "song.wav": Buffer.alloc(6 << 20, 1) });
  await page.getByText("cannot import song.wav").waitFor();
  await pick(page, { "zeros.toml": Buffer.alloc(99) });
  await page.getByText("cannot be read as text").waitFor();
  assert.equal(await spec(page), text.replaceAll("\r", ""));
});

pageTest("what comes from a link or a file stays text", async (page) => {
  const quoted = JSON.stringify(ATTACK);
  const links = [
    { spec: `[filter.${quoted}]\nfs = ${quoted}\ntype = ${quoted}\n[filter.b]\n${quoted} = 1` },
    { spec: `[filter.a]\nsections = [{ name = ${quoted} }, { type = ${quoted} }]` },
    { spec: '[filter.a]\nfs = 1\nimport = "__proto__"', "import:__proto__": `Include: ${ATTACK}` },
  ];
  for (const fields of links) {
    await page.goto("about:blank");
    await page.goto(`${PAGE}#${new URLSearchParams(fields)}`);
    await settled(page);
    assert.ok((await page.textContent("#design")).includes("<img src=x"));
    assert.equal(await page.locator("main img[src=x], main script").count(), 0);
  }
  await page.goto(
    `${PAGE}#${new URLSearchParams({ spec: "[filter.a]\nfs = 48000\ntype = 'riaa'" })}`,
  );
  await page.getByText("Keeps its limits").waitFor();
  await drop(page, '<img src=x>".txt', Buffer.from(`# ${ATTACK}\n${REW}`));
  await page.getByRole("combobox", { name: "Filter" }).waitFor();
  await page.getByRole("tab", { name: "Report" }).click();
  await settled(page);
  assert.equal(await page.frameLocator("iframe").locator("img, script").count(), 0);
  assert.equal(await page.locator("main img[src=x]").count(), 0);
  assert.equal(await page.title(), "biquad-gen playground");
});

pageTest(
  "a link leaves out an import of over 64 KiB, and says so",
  async (page) => {
    await drop(page, "long.txt", Buffer.from(REW.padEnd(64 * 1024 + 1, "#")));
    await page.locator("#editor").getByText("long.txt").waitFor();
    await page.getByRole("button", { name: "Copy link" }).click();
    await page.getByText("Its imports are too large").waitFor();
    const link = await page.evaluate(() => navigator.clipboard.readText());
    assert.deepEqual([...new URLSearchParams(new URL(link).hash.slice(1)).keys()], ["spec"]);
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);
