import assert from "node:assert/strict";
import { settled } from "./chromium";
import { pageTest, paste, readOut, spec } from "./user";

const NOTCH = '[filter.hum]\nfs = 1000\ntype = "notch"\nf0 = 50\nq = 30\n';

pageTest("the form writes the spec, and the curve follows", async (page) => {
  assert.equal(await page.textContent("#verdict"), "Keeps its limits");
  assert.match(
    await page.textContent("#figures"),
    /Response error.*Noise.*Cortex-M4F[\d.]+ cycles/,
  );
  await page.getByLabel("Type").selectOption("Low-pass");
  await page.getByLabel("Frequency").fill("");
  await page.getByLabel("Frequency").pressSequentially("0.5 kHz");
  await page.getByRole("textbox", { name: "Width" }).fill("");
  await page.getByLabel("Format").selectOption("f32");
  await page.getByLabel("Core").selectOption("any");
  await settled(page);
  const written =
    '[filter.eq]\nfs = 48000\nformat = "f32"\ntype = "lowpass"\nf0 = "0.5 kHz"\n\n# Remove';
  assert.ok((await spec(page)).startsWith(written), await spec(page));
  assert.ok(await page.getByLabel("Gain, dB").isDisabled());

  // Butterworth's magnitude and phase, on the bilinear transform's frequency scale.
  for (const share of [0.2, 0.5, 0.8]) {
    const [hz, ideal, built] = await readOut(page, "magnitude", share);
    const x = (hz: number) => Math.tan((Math.PI * hz) / 48000) / Math.tan((Math.PI * 500) / 48000);
    const db = -10 * Math.log10(1 + x(hz) ** 4);
    assert.ok(Math.abs(ideal - db) < 0.002 && Math.abs(built - db) < 0.01, `${hz} ${ideal} ${db}`);
    const [at, , phase] = await readOut(page, "phase", share);
    const lag = (Math.atan2(Math.SQRT2 * x(at), 1 - x(at) ** 2) * 180) / Math.PI;
    assert.ok(Math.abs(phase + lag) < 0.02, `${at} ${phase} ${lag}`);
    const [, limit, error] = await readOut(page, "error", share);
    assert.ok(limit === -80 && error < limit, `${limit} ${error}`);
  }
});

pageTest("an error is marked at its place, and goes once it is mended", async (page) => {
  await paste(page, NOTCH.replace("[filter.hum]\nfs = 1000", '[filter.hum]\nfs = "1 kHz" # 🎛'));
  await page.keyboard.press("ArrowUp");
  await page.keyboard.press("ArrowUp");
  await page.keyboard.press("End");
  await page.keyboard.type("0");
  await settled(page);
  assert.deepEqual(await page.locator(".cm-lintRange-error").allTextContents(), ["500"]);
  assert.match(await page.textContent("#problems"), /^Error in line 4.*f0/);
  assert.match(await page.textContent("#verdict"), /^Not built/);
  assert.equal(await page.locator("#output button").count(), 0);
  assert.equal(await page.getByLabel("Frequency").inputValue(), "500");

  await page.getByRole("button", { name: "Error in line 4" }).click();
  await page.keyboard.type("60");
  await settled(page);
  assert.equal(await page.locator(".cm-lintRange, #problems li").count(), 0);
  assert.equal(await page.textContent("#verdict"), "Keeps its limits");
  assert.match(await page.textContent("#output"), /notch, f0 = 60 Hz/);
});

pageTest("marks count characters, and a warning leaves the results", async (page) => {
  await paste(
    page,
    '[filter.f]\nfs = 1000\nsections = [{ name = "🎛🎛", type = "notch", f0 = 50, qq = 1 }]',
  );
  await settled(page);
  assert.ok((await page.locator(".cm-lintRange-error").allTextContents()).includes("qq"));
  await paste(page, `${NOTCH.replace("1000", "8000")}format = "q15"\nprecision = "plain"`);
  await settled(page);
  assert.match(await page.textContent("#problems"), /^Warning in line/);
  assert.equal(await page.textContent("#verdict"), "Misses its limits");
  await paste(page, "[filter");
  await settled(page);
  assert.ok(await page.getByLabel("Frequency").isDisabled());
});

pageTest("the editor completes keys, and undoes what the form wrote", async (page) => {
  await paste(page, NOTCH);
  await page.keyboard.type("harm");
  await page.getByRole("option", { name: "harmonics" }).click();
  await page.keyboard.type("[1, 3]");
  const typed = await spec(page);
  assert.equal(typed, `${NOTCH}harmonics = [1, 3]`);
  await page.getByLabel("Type").selectOption("Peaking");
  assert.match(await spec(page), /gain_db = 3/);
  await page.getByRole("textbox", { name: "Spec" }).press("Control+Z");
  assert.equal(await spec(page), typed);
});

pageTest("a slider and a preset move the curve", async (page) => {
  await page.selectOption("#recipes", "Tone control");
  await settled(page);
  const bass = page.getByRole("slider", { name: "bass_gain_db" });
  const builtIs = (db: string) => page.locator("#magnitude .built", { hasText: db }).waitFor();
  await readOut(page, "magnitude", 0.01);
  await builtIs("−12.500 dB");
  await bass.press("End");
  await builtIs("−0.500 dB");
  for (let step = 0; step < 30; step++) await bass.press("ArrowLeft");
  await builtIs("−6.500 dB");
  assert.equal(await bass.getAttribute("aria-valuetext"), "6 dB");

  await paste(page, `${NOTCH}presets = { loud = {}, soft = { scale_db = -20, f0 = 60 } }`);
  await settled(page);
  assert.equal(await page.getByRole("slider").count(), 0);
  await page.getByLabel("Preset").selectOption("soft");
  await readOut(page, "magnitude", 0.01);
  await builtIs("−20.000 dB");
  assert.equal(await page.getByLabel("Frequency").inputValue(), "60");
});

pageTest("the menus pick a filter and a section", async (page) => {
  await page.selectOption("#recipes", "Crossover");
  await page.getByRole("combobox", { name: "Filter" }).selectOption("tweeter");
  await settled(page);
  assert.ok((await readOut(page, "magnitude", 0.05))[2] < -60);
  await page.selectOption("#recipes", "ECG");
  await page.getByLabel("Section").selectOption("2: notch");
  await page.getByLabel("Frequency").fill("60");
  assert.match(await spec(page), /\{ type = "notch", f0 = 60, bw_hz = 2 \}/);
});

pageTest("a slow filter leaves the page alive, and the next edit ends it", async (page) => {
  const filter = (n: number) =>
    `[filter.f${n}]\ntype = "peaking"\ntune = { f0 = [${20 + n}, 20000], q = [0.1, 30], gain_db = [-24, 24] }\n`;
  // To build all of these would take many times as long as the test waits.
  await paste(
    page,
    `fs = 48000\nformat = "q31"\nglide_ms = 20\n${Array.from({ length: 4000 }, (_, n) => filter(n)).join("")}`,
  );
  await page.waitForFunction(
    () => getComputedStyle(document.getElementById("working")).opacity === "1",
  );
  await page.getByRole("tab", { name: "Report" }).click();
  assert.equal(await page.getAttribute("#results", "aria-busy"), "true");
  assert.equal(await page.locator("#output button:enabled").count(), 0);
  await paste(page, NOTCH);
  await settled(page);
  assert.equal(await page.textContent("#outline"), "f32, 1 biquad, fs = 1000 Hz");
});
