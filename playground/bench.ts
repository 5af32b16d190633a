// Times the built page: from a key in the editor until the new curves and figures are on the screen.
// It prints the median of nine edits, for the first example and for each recipe.

import { browser, PAGE, settled } from "./tests/chromium";

const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
await page.goto(PAGE);
await settled(page);

/** Runs in the page. */
function watch(): { time: Promise<number> } {
  const time = new Promise<number>((resolve) => {
    const results = document.getElementById("results") as HTMLElement;
    let start = 0;
    addEventListener("keydown", (event) => (start = event.timeStamp), {
      once: true,
      capture: true,
    });
    new MutationObserver((_, observer) => {
      if (results.ariaBusy === "true") return;
      observer.disconnect();
      requestAnimationFrame(() => resolve(performance.now() - start));
    }).observe(results, { attributeFilter: ["aria-busy"] });
  });
  return { time };
}

for (const [at, title] of (await page.locator("#recipes option").allTextContents()).entries()) {
  if (at > 0) await page.selectOption("#recipes", title);
  await page.getByRole("textbox", { name: "Spec" }).press("Control+End");
  const times: number[] = [];
  while (times.length < 9) {
    await settled(page);
    const update = await page.evaluateHandle(watch);
    await page.keyboard.press("#");
    times.push(await update.evaluate(({ time }) => time));
  }
  const median = times.sort((p, q) => p - q)[4] ?? Number.NaN;
  console.log(`${median.toFixed(0).padStart(6)} ms  ${at > 0 ? title : "The first example"}`);
}
await browser.close();
