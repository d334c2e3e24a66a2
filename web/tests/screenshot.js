// Takes the README's picture.

import { join } from "node:path";
import { EXAMPLE, ROOT, click, launch, run, startServer } from "./harness.js";

const server = await startServer(EXAMPLE, ["--peer", "crm"]);
const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1100, height: 900 } });
await page.goto(server.url);
await run(page, "select * from customer where id > 102");
await click(page, "105");
await page.mouse.move(0, 0);
const last = await page.locator("[aria-labelledby=conflicts-title]").boundingBox();
await page.screenshot({
  path: join(ROOT, "docs/page.png"),
  fullPage: true,
  clip: { x: 0, y: 0, width: 1100, height: last.y + last.height + 8 + (await page.evaluate(() => scrollY)) },
});
await browser.close();
await server.stop();
