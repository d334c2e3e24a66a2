import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { Stage, answers, click, launch, run, settled, texts } from "./harness.js";

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

const MARKUP = "<img src=x onerror=alert(1)>";
const SALES = `id,region,"<i>note",amount
o-1,north,${MARKUP},10
o-1,north,</td><b>x,40
<b>o-2,north,,100
<b>o-2,north,,300
o-3,south,a,5
o-3,south,b,5
o-3,south,c,5
o-4,south,,70
`;
const SYSTEM = `peer p { table sale(id text, region text, "<i>note" text, amount integer) from "sale.csv";
  primary key sale(id); decisions "decisions.jsonl"; }`;
const TOTALS = "select region, sum(amount) as total from sale group by region";

async function openSales(
  t,
  { sales = SALES, system = SYSTEM, flags = ["--allow-decisions"], env, options } = {},
) {
  const stage = new Stage(t, browser);
  stage.write("sale.csv", sales);
  const page = await stage.open(
    (await stage.serve(stage.write("s.cred", system), "p", env, flags)).url,
    options,
  );
  return { page, file: join(stage.folder, "decisions.jsonl") };
}

function keys(page) {
  return texts(page, ".conflicts tbody th");
}

async function choose(page, label, option) {
  await page.getByLabel(label).selectOption(option);
  await settled(page);
}

async function search(page, text) {
  await page.getByLabel("Search").fill(text);
  await page.getByLabel("Search").press("Enter");
  await settled(page);
}

/** SCREENSHOTS names a folder for pictures to look at. */
async function picture(page, name) {
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: join(process.env.SCREENSHOTS, name), fullPage: true });
}

test("conflicts are sorted, searched and ordered by impact", async (t) => {
  const { page } = await openSales(t);
  assert.deepEqual(await keys(page), ["o-3", "o-1", "<b>o-2"]);
  await choose(page, "Order", "key");
  assert.deepEqual(await keys(page), ["o-1", "o-3", "<b>o-2"]);
  for (const [text, found] of [
    ["<B>", ["<b>o-2"]],
    ["' or '1'='1", []],
    ["%", []],
    ["", ["o-1", "o-3", "<b>o-2"]],
  ]) {
    await search(page, text);
    assert.deepEqual(await keys(page), found);
  }
  await choose(page, "Order", "impact");
  assert.match(await page.locator("#conflicts").textContent(), /^Run a query/);
  await run(page, TOTALS);
  assert.deepEqual(await keys(page), ["<b>o-2", "o-1"]);
  assert.deepEqual(await texts(page, ".conflicts td:last-child"), ["200", "30"]);
  assert.match(await page.locator(".tally").textContent(), /a width of 230 in total/);
});

test("Keep narrows the bars, and Undo widens them again", async (t) => {
  const { page, file } = await openSales(t);
  const stretch = () =>
    page
      .locator(".stretch")
      .first()
      .evaluate(({ style }) => parseFloat(style.width));
  await run(page, TOTALS);
  await choose(page, "Order", "impact");
  const wide = await stretch();
  await click(page, "o-1");
  assert.deepEqual(await texts(page, "#dispute mark"), ["</td><b>x", MARKUP, "40", "10"]);
  await page.getByLabel("Author").fill("<b>QA");
  await page.getByLabel("Note").fill(MARKUP);
  await picture(page, "open.png");
  await click(page, "Keep rival 2");
  assert.deepEqual((await answers(page))[0], ["certain", "north", "110 to 310 was 110 to 340"]);
  assert.ok((await stretch()) < wide);
  assert.deepEqual(await keys(page), ["<b>o-2"]);
  assert.deepEqual(await texts(page, "#dispute .decision .value"), ["<b>QA", MARKUP]);
  assert.equal(JSON.parse(readFileSync(file, "utf8")).keep.row.amount, 10);
  await picture(page, "decided.png");
  assert.equal(await page.locator("main :is(img, b, i)").count(), 0);
  await click(page, "Undo");
  assert.deepEqual((await answers(page))[0], ["certain", "north", "110 to 340"]);
  assert.equal(await stretch(), wide);
  assert.equal(readFileSync(file, "utf8"), "");
});

test("the keyboard alone decides and undoes", async (t) => {
  const { page } = await openSales(t);
  const focused = () =>
    page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
  const press = async (key) => {
    await page.keyboard.press(key);
    await settled(page);
  };
  const tabTo = async (name) => {
    for (let presses = 0; (await focused()) !== name; presses++) {
      assert.ok(presses < 60, `Tab never reaches ${name}`);
      await press("Tab");
    }
  };
  await tabTo("o-3");
  await press("ArrowDown");
  await press("Enter");
  await tabTo("Keep rival 1");
  await press("Enter");
  assert.equal(await focused(), "Undo");
  assert.deepEqual(await texts(page, ".conflicts [aria-current=true] .badge"), ["✓ decided"]);
  await press("Enter");
  assert.deepEqual(await texts(page, "#dispute h3 .badge"), ["≠ open"]);
  await press("Escape");
  assert.equal(await focused(), "o-1");
});

test("an explanation names the decision", async (t) => {
  const { page } = await openSales(t, { env: { CREDENCE_TOKEN: "sesame" } });
  await page.getByLabel("Token").fill("sesame");
  await click(page, "Open");
  await click(page, "o-3");
  await page.getByLabel("Note").fill("asked them");
  await click(page, "Keep rival 3");
  await choose(page, "State", "decided");
  assert.deepEqual(await keys(page), ["o-3"]);
  await run(page, `select "<i>note" from sale where id = 'o-3'`);
  await click(page, /why/);
  assert.match(await page.getByRole("dialog").textContent(), /chosen by decision.*asked them/s);
});

test("a refusal is shown with its reason", async (t) => {
  const system = `${SYSTEM.replace("}", "trust q more; import q.sale into sale; }")}
    peer q { table sale(id text, region text, "<i>note" text, amount integer) = {('o-3', 'south', 'a', 5)}; }`;
  const { page, file } = await openSales(t, { system });
  await click(page, "o-3");
  await click(page, "Keep rival 2");
  assert.match(await page.getByRole("alert").textContent(), /refused.*import q\.sale/s);
  assert.ok(!existsSync(file));
});

test("without the flag, rivals can only be looked at, also on a phone", async (t) => {
  const options = { viewport: { width: 340, height: 700 }, colorScheme: "dark" };
  const { page } = await openSales(t, { flags: [], options });
  await click(page, "o-1");
  assert.equal(await page.getByRole("button", { name: /Keep/ }).count(), 0);
  assert.match(await page.locator("#dispute").textContent(), /--allow-decisions/);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340);
  await picture(page, "phone.png");
});

test("100,000 conflicts are paged on the server", async (t) => {
  const rows = Array.from({ length: 100_000 }, (_, k) => `k${k},north,,0\nk${k},north,,${k + 1}\n`);
  const { page } = await openSales(t, { sales: `id,region,<i>note,amount\n${rows.join("")}` });
  assert.deepEqual(await texts(page, "#conflicts nav span"), ["Page 1 of 10,000"]);
  const [reply] = await Promise.all([page.waitForResponse("**/v1/query"), click(page, "Last")]);
  assert.equal((await reply.json()).rows.length, 10);
  assert.equal((await keys(page)).at(-1), "k99999");
  await search(page, "k7777");
  assert.equal(await page.locator(".tally").textContent(), "11 conflicts.");
  await picture(page, "many.png");
});

test("a report draws one cell for a value and its range, which opens the conflicts that move it", async (t) => {
  const { page } = await openSales(t);
  await run(page, TOTALS);
  await page.locator("#show").selectOption("ranges");
  await settled(page);
  assert.deepEqual(await texts(page, ".answers .doubt"), ["110 to 340"]);
  await click(page, "110 to 340");
  assert.deepEqual(await texts(page, ".movers tbody td:last-child"), ["200", "30"]);
  await picture(page, "report.png");
  await page.keyboard.press("Escape");
  await run(page, 'select id, "<i>note" from sale');
  assert.ok((await texts(page, ".answers .doubt")).includes(`</td><b>x or ${MARKUP}`));
  assert.equal(await page.locator("main :is(img, b, i)").count(), 0);
});
