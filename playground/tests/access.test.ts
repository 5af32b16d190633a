import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { settled } from "./chromium";
import { pageTest, readOut } from "./user";

const CONTROLS =
  ":is(button, select, input, summary, [contenteditable=true], .area):not(:disabled)";

pageTest("the keyboard reaches every control, and works the plots and the tabs", async (page) => {
  await page.selectOption("#recipes", "Gyro");
  await settled(page);
  const controls = page.locator(`${CONTROLS}:not([tabindex='-1']):visible`);
  const count = await controls.count();
  assert.ok(count > 20, `${count}`);
  await controls.first().focus();
  for (let at = 1; at < count; at++) {
    await page.keyboard.press("Tab");
    assert.ok(await controls.nth(at).evaluate((one) => one === document.activeElement), `${at}`);
  }

  const plot = page.locator("#magnitude .area");
  const hertz = async () =>
    Number.parseFloat(await page.locator("#magnitude output").first().textContent());
  const step = async () => {
    const before = await hertz();
    for (let key = 0; key < 8; key++) await plot.press("ArrowRight");
    return (await hertz()) / before;
  };
  await plot.press("ArrowLeft");
  const whole = await step();
  await plot.press("ArrowUp");
  await plot.press("ArrowUp");
  const close = await step();
  assert.ok(1 < close && close < Math.sqrt(whole), `${close} ${whole}`);

  await page.getByRole("tab", { name: "C header", exact: true }).press("ArrowLeft");
  await page.locator("iframe").waitFor();
  assert.equal(await page.locator(":focus").textContent(), "Report");
});

pageTest("dragging zooms a plot, and a double click shows all of it", async (page) => {
  const box = await page.locator("#magnitude .u-over").boundingBox();
  const [middle] = await readOut(page, "magnitude", 0.5);
  await page.mouse.down();
  await page.mouse.move(box.x + 0.6 * box.width, box.y + 30, { steps: 5 });
  await page.mouse.up();
  const [left] = await readOut(page, "phase", 0.01);
  assert.ok(Math.abs(left / middle - 1) < 0.05, `${left} ${middle}`);
  await page.locator("#phase .u-over").dblclick();
  assert.equal((await readOut(page, "magnitude", 0.5))[0], middle);
});

pageTest(
  "nothing is wider than a phone, and a touch reads the curve",
  async (page) => {
    await page.selectOption("#recipes", "Parametric equalizer");
    for (const tab of ["C header and source", "Report"]) {
      await page.getByRole("tab", { name: tab }).tap();
      await settled(page);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
    }
    await page.locator("#magnitude .u-over").tap();
    await page.locator("#magnitude .built", { hasText: "0.000 dB" }).waitFor();
  },
  { viewport: { width: 320, height: 640 }, isMobile: true, hasTouch: true },
);

/** The least contrast of any text with what lies behind it, as WCAG 2 defines it. */
function leastContrast(page: Page) {
  return page.evaluate(() => {
    const luminance = (colour: string) => {
      const linear = (c: number) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
      const [r, g, b] = colour.match(/[\d.]+/g).map((c) => linear(Number(c) / 255));
      return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    };
    const behind = (one: Element) => {
      const colour = getComputedStyle(one).backgroundColor;
      return colour.startsWith("rgba") ? behind(one.parentElement) : colour;
    };
    const hasText = (one: Element) =>
      one.checkVisibility() &&
      [...one.childNodes].some((node) => node instanceof Text && node.data.trim());
    const ratios = [...document.body.querySelectorAll("*")]
      .filter(hasText)
      .map((one) => luminance(getComputedStyle(one).color) / luminance(behind(one)));
    return [
      ratios.length,
      Math.min(...ratios.map((ratio) => Math.max(ratio, 1 / ratio))),
      luminance(behind(document.body)),
    ];
  });
}

pageTest("all text is legible in light and in dark", async (page) => {
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme });
    const [texts, contrast, background] = await leastContrast(page);
    assert.ok(texts > 100 && contrast >= 4.5, `${colorScheme}: ${contrast} in ${texts}`);
    assert.equal(background < 0.5, colorScheme === "dark");
  }
});
