// Times the page in Chromium, for the benchmark. It takes the page's address and a number of decisions, and
// prints the seconds until the page has opened, and for each decision until its parts are current again.

import { click, launch, settled } from "./harness.js";

const [address, count] = process.argv.slice(2);
const browser = await launch();
const page = await browser.newPage();
const start = performance.now();
await page.goto(address);
await settled(page);
const opening = (performance.now() - start) / 1000;

function timeOneDecision() {
  const parts = { next: "#outcome, #conflicts, #dispute", report: "#results", all: "*" };
  const seconds = {};
  const clicked = performance.now();
  document.querySelector(".move").click();
  return new Promise((resolve) => {
    new MutationObserver((_, observer) => {
      for (const [name, selector] of Object.entries(parts)) {
        if (
          !document.querySelector(`:is(${selector})[aria-busy]`) &&
          !document.querySelector("#outcome[aria-busy]")
        )
          seconds[name] ??= (performance.now() - clicked) / 1000;
      }
      if (!seconds.all) return;
      observer.disconnect();
      resolve(seconds);
    }).observe(document.body, { subtree: true, attributeFilter: ["aria-busy"] });
  });
}

await click(page, await page.locator(".conflicts tbody th button").first().textContent());
const decisions = [];
while (decisions.length < Number(count)) decisions.push(await page.evaluate(timeOneDecision));
console.log(JSON.stringify({ opening, decisions }));
await browser.close();
