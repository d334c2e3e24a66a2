// Takes the README's picture.

import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { EXAMPLE, ROOT, click, launch, run, startServer } from "./harness.js";

// A copy of the example that takes decisions.
const folder = mkdtempSync(join(tmpdir(), "credence-picture-"));
cpSync(dirname(EXAMPLE), folder, { recursive: true });
const system = join(folder, "system.cred");
writeFileSync(
  system,
  readFileSync(system, "utf8").replace("peer crm {", 'peer crm { decisions "decisions.jsonl";'),
);
const server = await startServer(system, ["--peer", "crm", "--allow-decisions"]);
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
rmSync(folder, { recursive: true });
