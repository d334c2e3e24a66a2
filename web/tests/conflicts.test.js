import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import {
  MARKUP,
  Stage,
  answers,
  assertNoMarkup,
  choose,
  click,
  focused,
  keys,
  launch,
  picture,
  press,
  run,
  settled,
  text,
  texts,
} from "./harness.js";

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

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

async function openSales(t, { sales = SALES, system = SYSTEM, ...setting } = {}) {
  const stage = new Stage(t, browser);
  return { page: await stage.openPeer(system, { "sale.csv": sales }, setting), stage };
}

/** Each key has two rivals, which differ in the region if it is odd, and else in the amount. */
function manySales(count) {
  const rows = Array.from(
    { length: count },
    (_, k) => `k${k},north,,0\nk${k},${k % 2 ? "south,,0" : `north,,${k + 1}`}\n`,
  );
  return `id,region,<i>note,amount\n${rows.join("")}`;
}

function opened(page) {
  return text(page, "#dispute h3 .value");
}

async function search(page, text) {
  await page.getByLabel("Search").fill(text);
  await page.getByLabel("Search").press("Enter");
  await settled(page);
}

test("conflicts are sorted, searched and ordered by impact", async (t) => {
  const { page } = await openSales(t);
  assert.deepEqual(await keys(page), ["o-3", "o-1", "<b>o-2"]);
  await choose(page, "order", "key");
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
  await choose(page, "order", "impact");
  assert.match(await page.locator("#conflicts").textContent(), /^Run a query/);
  await run(page, TOTALS);
  assert.deepEqual(await keys(page), ["<b>o-2", "o-1"]);
  assert.deepEqual(await texts(page, ".conflicts td:last-child"), ["200", "30"]);
  assert.match(await page.locator(".tally").textContent(), /a width of 230 in total/);
});

test("Keep narrows the bars, and Undo widens them again", async (t) => {
  const { page, stage } = await openSales(t, { address: "#show=answers" });
  const stretch = () =>
    page
      .locator(".stretch")
      .first()
      .evaluate(({ style }) => parseFloat(style.width));
  await run(page, TOTALS);
  await choose(page, "order", "impact");
  const wide = await stretch();
  await click(page, "o-1");
  assert.deepEqual(await texts(page, "#dispute mark"), ["</td><b>x", "40", MARKUP, "10"]);
  assert.deepEqual(await texts(page, ".gain .value"), ["30", "30"]);
  await page.getByLabel("Author").fill("<b>QA");
  await page.locator("#note").fill(MARKUP);
  await click(page, /^Keep rival 2/);
  assert.deepEqual((await answers(page))[0], ["certain", "north", "110 to 310 was 110 to 340"]);
  assert.ok((await stretch()) < wide);
  assert.deepEqual(await keys(page), ["<b>o-2"]);
  assert.deepEqual(await texts(page, "#dispute .decision .value"), ["<b>QA", MARKUP]);
  assert.equal(stage.decisions()[0].keep.row.amount, 10);
  await assertNoMarkup(page);
  await click(page, "Undo");
  assert.deepEqual((await answers(page))[0], ["certain", "north", "110 to 340"]);
  assert.equal(await stretch(), wide);
  assert.deepEqual(stage.decisions(), []);
});

test("the keyboard alone decides, and a second Enter does nothing", async (t) => {
  const { page, stage } = await openSales(t);
  const tabTo = async (pattern) => {
    for (let presses = 0; !pattern.test(await focused(page)); presses++) {
      assert.ok(presses < 80, `Tab never reaches ${pattern}`);
      await press(page, "Tab");
    }
  };
  await tabTo(/^o-3$/);
  await press(page, "ArrowDown");
  await press(page, "Enter");
  await tabTo(/^Keep rival 1/);
  await page.keyboard.press("Enter");
  await press(page, "Enter");
  await press(page, "Enter");
  assert.equal(stage.decisions().length, 1);
  assert.match(await focused(page), /open.*<b>o-2/);
  // After the last conflict there is none to go on to.
  await tabTo(/^Keep rival 1/);
  await press(page, "Enter");
  await press(page, "Enter");
  assert.equal(stage.decisions().length, 2);
  assert.match(await focused(page), /decided.*<b>o-2/);
  await tabTo(/^Undo$/);
  await press(page, "Enter");
  await press(page, "Enter");
  assert.equal(stage.decisions().length, 1);
  await press(page, "ArrowUp");
  assert.match(await focused(page), /decided.*o-1/);
  await press(page, "Escape");
  assert.equal(await focused(page), "o-1");
});

test("a double click decides one conflict", async (t) => {
  const { page, stage } = await openSales(t, { sales: manySales(4), address: "#order=key" });
  await click(page, "k0");
  const keep = page.getByRole("button", { name: /^Keep rival 1/ });
  await keep.hover();
  for (const clickCount of [1, 2]) {
    await page.mouse.down({ clickCount });
    await page.mouse.up({ clickCount });
    await settled(page);
    await keep.hover();
  }
  assert.equal(stage.decisions().length, 1);
});

for (const [filter, first, next, page] of [
  ["order=key", "k9", "k10", "Page 2 of 3"],
  ["order=key&state=open", "k9", "k10", "Page 1 of 3"],
  ["order=key&column=amount", "k18", "k20", "Page 2 of 2"],
  [`order=impact&query=${encodeURIComponent("select sum(amount) from sale")}`, "k6", "k4", "Page 1 of 2"],
]) {
  test(`after a decision the focus goes to the next conflict, under ${filter.slice(0, 26)}`, async (t) => {
    const { page: tab } = await openSales(t, { sales: manySales(25), address: `#${filter}` });
    await click(tab, first);
    await click(tab, /^Keep rival 1/);
    assert.match(await focused(tab), new RegExp(`open.*sale ${next}primary`));
    assert.deepEqual(await texts(tab, ".conflicts [aria-current=true] th button"), [next]);
    assert.equal(await text(tab, "#conflicts nav span"), page);
  });
}

test("the arrow keys go on across pages", async (t) => {
  const { page } = await openSales(t, { sales: manySales(25), address: "#order=key" });
  await page.getByRole("button", { name: "k9", exact: true }).focus();
  await press(page, "ArrowDown");
  assert.deepEqual([await focused(page), await text(page, "#conflicts nav span")], ["k10", "Page 2 of 3"]);
  await press(page, "Enter");
  await press(page, "ArrowUp");
  assert.deepEqual([await opened(page), await text(page, "#conflicts nav span")], ["k9", "Page 1 of 3"]);
});

test("the filters and the open conflict are in the address", async (t) => {
  const system = SYSTEM.replace(
    "}",
    `table "it's"(k integer, a integer, b integer) = {(1, 1, 1), (1, 2, 1), (2, 5, 5), (2, 5, 6), (3, 5, 7)};
    primary key "it's"(k); dependency "it's"(a -> b); }`,
  );
  const { page } = await openSales(t, { system });
  await choose(page, "table", "it's");
  assert.deepEqual(await keys(page), ["5", "1", "2"]);
  await choose(page, "constraint", `primary key "it's"(k)`);
  assert.deepEqual(await keys(page), ["1", "2"]);
  await choose(page, "column", "b");
  await click(page, "2");
  await page.reload();
  await settled(page);
  assert.deepEqual([await keys(page), await opened(page)], [["2"], "2"]);
  assert.equal(await page.locator("#constraint").inputValue(), `primary key "it's"(k)`);
  await page.goBack();
  await page.goBack();
  await page.getByText("2 conflicts.").first().waitFor();
  assert.equal(await text(page, "#dispute"), "");
});

test("each side is shown once, with its votes and its sources", async (t) => {
  const rows = (from, count, city) =>
    Array.from({ length: count }, (_, k) => `${from + k},20095,${city}\n`).join("");
  const stage = new Stage(t, browser);
  const page = await stage.openPeer(
    `peer p { table shop(id integer, zip text, city text) from "in-*.csv"; dependency shop(zip -> city); decisions "decisions.jsonl"; }`,
    {
      "in-a.csv": `id,zip,city\n${rows(0, 58, "Hamborg")}`,
      "in-<b>.csv": `id,zip,city\n${rows(58, 2, "Hamborg")}${rows(60, 10, "Hamburg")}`,
    },
  );
  await click(page, "20095");
  assert.deepEqual(await texts(page, ".side mark"), ["Hamborg", "Hamburg"]);
  assert.deepEqual(await texts(page, ".votes"), [
    "60 votes from in-a.csv (58), in-<b>.csv (2)",
    "10 votes from in-<b>.csv",
  ]);
  assert.deepEqual(await texts(page, ".move"), [
    "Keep rival 1 and its side drops 10 rows of shop with city Hamburg",
    "Keep rival 61 and its side drops 60 rows of shop with city Hamborg",
  ]);
  await picture(page, "sides.png");
  await assertNoMarkup(page);
  await click(page, /^Keep rival 61/);
  assert.equal(stage.decisions()[0].drop.length, 60);
  assert.match(await text(page, ".decision"), /^Someone kept rival 61 and dropped 60 rows/);
});

test("sides beyond the first few can be shown", async (t) => {
  const rows = Array.from({ length: 20 }, (_, k) => `o-1,north,,${k}\n`);
  const { page } = await openSales(t, { sales: `id,region,<i>note,amount\n${rows.join("")}o-1,north,,19\n` });
  await click(page, "o-1");
  assert.deepEqual(await texts(page, ".side mark"), ["19", "0", "1", "2", "3", "4"]);
  await click(page, "Show more sides");
  assert.equal(await page.locator(".side").count(), 20);
});

test("three rivals fit at 1280 pixels, and stack on a phone", async (t) => {
  const sales = SALES.replace("o-3,south,c", `o-3,south,${"a long note ".repeat(30)}`);
  const { page } = await openSales(t, { sales, options: { viewport: { width: 1280, height: 800 } } });
  const boxes = () =>
    page.locator(".side").evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
  const distinct = (all, edge) => new Set(all.map((box) => box[edge])).size;
  await click(page, "o-3");
  const wide = await boxes();
  assert.deepEqual([distinct(wide, "top"), distinct(wide, "left")], [1, 3]);
  assert.ok(wide[2].right < 1280);
  await page.setViewportSize({ width: 360, height: 700 });
  const narrow = await boxes();
  assert.deepEqual([distinct(narrow, "top"), distinct(narrow, "left")], [3, 1]);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
});

test("an explanation names the decision", async (t) => {
  const { page } = await openSales(t, { env: { CREDENCE_TOKEN: "sesame" } });
  await page.locator("#token").fill("sesame");
  await click(page, "Open");
  await click(page, "o-3");
  await page.locator("#note").fill("asked them");
  await click(page, /^Keep rival 3/);
  await choose(page, "state", "decided");
  assert.deepEqual(await keys(page), ["o-3"]);
  await run(page, `select "<i>note" from sale where id = 'o-3'`);
  await click(page, /why/);
  assert.match(await page.getByRole("dialog").textContent(), /chosen by decision.*asked them/s);
});

test("a button says what it will do, and one that would be refused is not offered", async (t) => {
  const page = await new Stage(t, browser).openPeer(`peer p {
      table customer(id integer, name text, city text) = {(1, 'Kettle & Kiln', 'Leeds'), (2, 'Oak', 'Oslo')};
      primary key customer(id); trust q same; trust r more; import r.known into customer;
      constraint same_city: customer(i, _, a), q.buyer(i, b) -> a = b; decisions "decisions.jsonl"; }
    peer q { table buyer(id integer, city text) = {(1, 'York'), (2, 'Rome')}; }
    peer r { table known(id integer, name text, city text) = {(2, 'Oak', 'Oslo')}; }`);
  await click(page, "1");
  assert.deepEqual(await texts(page, ".move"), [
    "Keep rival 1 drops q's buyer 1",
    "Drop rival 1 drops the customer Kettle & Kiln",
    "Keep rival 2 drops the customer Kettle & Kiln",
    "Drop rival 2 drops q's buyer 1",
  ]);
  await click(page, "2");
  assert.deepEqual(await texts(page, ".move strong"), ["Keep rival 1", "Drop rival 2"]);
  assert.match((await texts(page, ".refused")).join(), /cannot be dropped.*import r\.known.*cannot be kept/s);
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
  const { page } = await openSales(t, { sales: manySales(100_000) });
  assert.deepEqual(await texts(page, "#conflicts nav span"), ["Page 1 of 10,000"]);
  const [reply] = await Promise.all([page.waitForResponse("**/v1/query"), click(page, "Last")]);
  assert.equal((await reply.json()).rows.length, 20);
  assert.equal((await keys(page)).at(-1), "k99999");
  await search(page, "k7777");
  assert.equal(await page.locator(".tally").textContent(), "11 conflicts.");
  await picture(page, "many.png");
});

test("a report draws one cell for a value and its range, which opens the conflicts that move it", async (t) => {
  const { page } = await openSales(t);
  await run(page, TOTALS);
  assert.deepEqual(await texts(page, ".answers .doubt"), ["110 to 340"]);
  await click(page, "110 to 340");
  assert.deepEqual(await texts(page, ".movers tbody td:last-child"), ["200", "30"]);
  await assertNoMarkup(page);
  await click(page, "sale <b>o-2");
  assert.match(await focused(page), /open.*<b>o-2/);
  await click(page, /^Keep rival 1/);
  assert.deepEqual((await answers(page))[0].slice(0, 2), ["certain", "north"]);
  assert.match((await answers(page))[0][2], /^1[14]0 110 to 140 was 110 to 340$/);
  await run(page, 'select id, "<i>note" from sale');
  assert.ok((await texts(page, ".answers .doubt")).includes(`</td><b>x or ${MARKUP}`));
  await assertNoMarkup(page);
});
