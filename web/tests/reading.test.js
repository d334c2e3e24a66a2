// Reports, charts and explanations, as they are read.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import {
  MARKUP,
  Stage,
  answers,
  assertNoMarkup,
  choose,
  click,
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

const SALES = `peer p { table sale(id integer, day date, region text, amount decimal(10, 2), code text) = {
  (1, '2025-01-01', '${MARKUP}', 10.50, '1.50'), (1, '2025-01-01', '${MARKUP}', 40.00, '1.50'),
  (2, '2025-02-01', 'south', 20.00, '2.0'), (3, '2025-05-01', 'south', -5.00, '3'), (3, '2025-05-01', 'south', 30.00, '3')};
  primary key sale(id); }`;

function openPeer(t, system, files, setting) {
  return new Stage(t, browser).openPeer(system, files, setting);
}

test("a result opens as ranges, and numbers lose their trailing zeros", async (t) => {
  const page = await openPeer(t, SALES);
  await run(page, "select id, amount, code from sale where id < 3");
  const [first, second] = await answers(page);
  assert.match(first.join(" | "), /^certain \| 1 \| (10\.5|40) 10\.5 to 40 \| 1\.50$/);
  assert.deepEqual(second, ["certain", "2", "20", "2.0"]);
  assert.equal(await page.locator(".doubtful").count(), 1);
  await click(page, "10.5 to 40");
  assert.match(
    await text(page, "#dialog"),
    /ranges between 10\.5 and 40\..*amount is 10\.5 or 40.*It comes from/s,
  );
});

test("a result with one identifying column is drawn as a chart with bands", async (t) => {
  const page = await openPeer(t, SALES);
  await run(page, "select day, sum(amount) as total from sale group by day");
  await click(page, "Chart of total");
  await page.reload();
  await settled(page);
  const marks = await page.locator(".point").evaluateAll((all) =>
    all.map((each) => ({
      x: each.querySelector("circle").cx.baseVal.value,
      height: each.querySelector("line")?.getBBox().height ?? 0,
    })),
  );
  assert.equal(((marks[1].x - marks[0].x) / (marks[2].x - marks[0].x)).toFixed(3), (31 / 120).toFixed(3));
  assert.deepEqual(
    [marks[1].height, (marks[0].height / marks[2].height).toFixed(3)],
    [0, (29.5 / 35).toFixed(3)],
  );
  await page.getByRole("button", { name: /^2025-05-01/ }).focus();
  await press(page, "Enter");
  assert.match(await text(page, "#dialog"), /ranges between -5 and 30/);
  await press(page, "Escape");

  await run(page, "select region, sum(amount) as total from sale group by region");
  const bands = await page
    .locator(".track .band")
    .evaluateAll((all) => all.map(({ style }) => [style.left, style.width].map(parseFloat)));
  assert.deepEqual(bands, [
    [21, 59],
    [30, 70],
  ]);
  assert.deepEqual(await texts(page, ".bars > .value"), [MARKUP, "south"]);
  await assertNoMarkup(page);
  await run(page, "select day, region, sum(amount) as total from sale group by 1, 2");
  assert.equal(await page.getByRole("button", { name: /^Chart/ }).count(), 0);
  assert.equal((await answers(page)).length, 3);
});

test("heads and the key stay in view, and paging keeps the reader's place", async (t) => {
  const names = Array.from({ length: 40 }, (_, i) => `column_${i}`);
  const rows = Array.from({ length: 53 }, (_, k) => [k, ...names.map(() => "some text")].join());
  const page = await openPeer(t, `peer p { table t from "t.csv"; primary key t(k); }`, {
    "t.csv": `k,${names}\n${rows.join("\n")}\n`,
  });
  const frame = page.locator(".result");
  const next = page.locator("#results").getByRole("button", { name: "Next" });
  await run(page, "select * from t");
  await next.scrollIntoViewIfNeeded();
  await frame.evaluate((own) => own.scrollTo(2000, 200));
  const [outer, head, key] = await Promise.all(
    [frame, page.locator("th.key"), page.locator("td.key").nth(12)].map((each) => each.boundingBox()),
  );
  assert.ok(Math.abs(head.y - outer.y) < 2 && key.x >= outer.x && key.x < outer.x + 200);
  await picture(page, "wide.png");
  const place = async () => [await frame.evaluate((own) => own.scrollLeft), (await next.boundingBox()).y];
  const first = await place();
  for (const firstKey of ["25", "50"]) {
    await click(page, "Next");
    assert.deepEqual([(await answers(page))[0][1], await place()], [firstKey, first]);
  }
});

test("long text is shortened where it does not differ, and can be opened", async (t) => {
  const start = `${MARKUP} `.repeat(20);
  const page = await openPeer(
    t,
    `peer p { table t(k integer, v text) = {(1, '${start}yes'), (1, '${start}no'), (2, '${start}')}; primary key t(k); }`,
  );
  await run(page, "select * from t");
  assert.match(await text(page, ".doubt"), /^….{20}no or ….{20}yes$/);
  assert.equal((await answers(page))[1][2], `${start.slice(0, 60)}… more`);
  await page.locator(".answers .more").last().click();
  assert.equal((await answers(page))[1][2], `${start} less`);
  await click(page, "1");
  assert.deepEqual(
    (await texts(page, ".side mark .value")).map((each) => each.slice(-4)),
    ["> no", " yes"],
  );
  await assertNoMarkup(page);
});

test("Schema lists views, and the graph draws the links of derived tables", async (t) => {
  const page = await openPeer(
    t,
    `peer p { table t as select k from q.t; view "<b>v" as select k as n from t; } peer q { table t(k integer) = {(1)}; }`,
  );
  assert.deepEqual(await texts(page, ".schema"), ["tk integer", "<b>v viewn integer"]);
  assert.deepEqual(await texts(page, ".graph .trust"), ["reads"]);
  await assertNoMarkup(page);
});

test("hints name the page's controls", async (t) => {
  const page = await openPeer(t, SALES);
  await run(page, "select sum(amount) from sale group by region");
  assert.match(await text(page, "#results .problem"), /identify a row under “One row for each”$/);
  await page.locator("#per").fill("none");
  await click(page, "Run");
  assert.match(await text(page, "#results .problem"), /^“One row for each” names 'none'/);
});

const EXPLAINED = `peer p {
  table c(id integer) = {(1)};
  table o(id integer, c integer) = {(10, 1), (10, 2)};
  table w(a text, b text, c text, d text, e text, f text, g text, id integer, n integer) = {
    ('a', 'b', 'c', 'd', 'e', 'f', 'g', 1, 5), ('a', 'b', 'c', 'd', 'e', 'f', 'g', 1, 7)};
  table r(id integer, v text, u integer) = {(1, 'beaten', 1), (1, 'new', 2)};
  table s(id integer, g text, v integer) = {(1, 'north', 10), (1, 'north', 40), (2, 'south', 5), (2, 'south', 7)};
  primary key o(id); primary key w(id); primary key r(id) prefer u desc; primary key s(id); }`;

test("explanations name the rows that matter, and only those", async (t) => {
  const page = await openPeer(t, EXPLAINED, {}, { address: "#show=answers" });
  const explained = async (query) => {
    await run(page, query);
    await click(page, /why/);
    const said = await text(page, "#dialog");
    await press(page, "Escape");
    return said;
  };
  assert.match(
    await explained("select id from c where not exists (select from o where o.c = c.id)"),
    /unless.*c 1.*is deleted.*since.*c 2/s,
  );
  assert.match(
    await explained("select sum(n) from w"),
    /least.*hasp\.wa ab bid 1n 5….*lacksp\.wa ab bid 1n 7…/s,
  );
  const group = await explained("select sum(v) from s group by g");
  assert.match(group, /least value of sum is 5.*comes from.*south/s);
  assert.doesNotMatch(group, /north/);
  const count = await explained("select count(*) from s where v = 40");
  assert.match(count, /rows that a resolution keeps, if any/);
  assert.doesNotMatch(count, /every resolution keeps/);
  assert.match(await explained("select v from r"), /wins by u desc over.*beaten/s);
  await choose(page, "show", "ranges");
  assert.match(await explained("select * from r"), /wins by u desc over.*beaten/s);
});
