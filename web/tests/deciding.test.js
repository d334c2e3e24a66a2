// Decisions that meet another person, a slow or broken line, or changed data, and decisions in bulk.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import {
  MARKUP,
  Stage,
  assertNoMarkup,
  choose,
  click,
  holdBack,
  keys,
  launch,
  picture,
  settled,
  text,
  texts,
} from "./harness.js";

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

const SYSTEM = `peer p { table t(k text, v integer) from "t.csv"; primary key t(k); decisions "decisions.jsonl"; }`;
const ROWS = "k,v\na,1\na,2\nb,1\nb,2\nc,1\nc,2\n";

async function openRivals(t, { system = SYSTEM, ...setting } = {}) {
  const stage = new Stage(t, browser);
  const page = await stage.openPeer(system, { "t.csv": ROWS }, setting);
  await click(page, "a");
  return { page, stage };
}

async function openTwoTabs(t) {
  const { page: ann, stage } = await openRivals(t);
  const bob = await stage.open(ann.url());
  await ann.getByLabel("Author").fill("ann");
  await bob.getByLabel("Author").fill("bob");
  return { ann, bob, stage };
}

async function comeBackTo(page) {
  await page.evaluate(() => dispatchEvent(new Event("focus")));
  await settled(page);
}

test("two tabs cannot drop a record between them", async (t) => {
  const { ann, bob, stage } = await openTwoTabs(t);
  await click(ann, /^Drop rival 1/);
  await click(bob, /^Drop rival 2/);
  assert.match(await text(bob, "#outcome"), /by ann.*has come between.*Nothing was recorded/s);
  assert.deepEqual(
    stage.decisions().map(({ author }) => author),
    ["ann"],
  );
  assert.equal(await bob.locator(".move").count(), 0);
});

test("the second Keep is told who decided what, under a panel that is current", async (t) => {
  const { ann, bob } = await openTwoTabs(t);
  await ann.getByLabel("Note").fill("asked them");
  await click(ann, /^Keep rival 1/);
  await click(bob, /^Keep rival 2/);
  assert.doesNotMatch(await text(bob, "#outcome"), /undo/i);
  assert.equal(await text(bob, "#dispute h3 .badge"), "✓ decided");
  assert.match(await text(bob, ".decision"), /^ann kept rival 1 and dropped rival 2: asked them.*Undo…$/);
  assert.deepEqual(await texts(bob, ".conflicts .badge"), ["✓ decided", "≠ open", "≠ open"]);
});

test("a tab shows another's decision when its user comes back to it", async (t) => {
  const { ann, bob } = await openTwoTabs(t);
  await click(bob, "t");
  await click(ann, /^Keep rival 1/);
  await comeBackTo(bob);
  assert.equal(await text(bob, "#dispute h3 .badge"), "✓ decided");
  assert.equal(await bob.locator(".doubtful").count(), 2);
});

test("one person's Undo does not remove another's decision", async (t) => {
  const { ann, bob, stage } = await openTwoTabs(t);
  await click(ann, /^Keep rival 1/);
  await comeBackTo(bob);
  await click(bob, "Undo…");
  assert.equal(stage.decisions().length, 1);
  await click(bob, "Yes, take back the decision of ann");
  await click(bob, /^Keep rival 1/);
  await click(ann, "Undo that");
  assert.match(await text(ann, "#outcome"), /by bob.*has taken the place/s);
  assert.deepEqual(
    stage.decisions().map(({ author }) => author),
    ["bob"],
  );
});

test("a note stays with the conflict for which it was typed", async (t) => {
  const { page, stage } = await openRivals(t);
  await page.getByLabel("Note").fill("about a");
  await click(page, "b");
  await click(page, /^Keep rival 1/);
  await click(page, "a");
  assert.equal(await page.getByLabel("Note").inputValue(), "about a");
  await click(page, /^Keep rival 1/);
  assert.equal(await page.getByLabel("Note").inputValue(), "");
  assert.deepEqual(
    stage.decisions().map(({ keep, note }) => [keep.row.k, note]),
    [
      ["b", undefined],
      ["a", "about a"],
    ],
  );
});

test("a Keep during a slow save waits for its turn", async (t) => {
  const { page, stage } = await openRivals(t);
  const release = await holdBack(page, "decide");
  const keep = page.getByRole("button", { name: /^Keep rival 2/ });
  await page.getByLabel("Note").fill("first");
  await keep.click();
  assert.equal(await keep.getAttribute("aria-disabled"), "true");
  await page.getByRole("button", { name: "c", exact: true }).click();
  await page.getByRole("heading", { name: /t c/ }).waitFor();
  await page.getByLabel("Note").fill("second");
  await keep.click();
  assert.match(await text(page, "#outcome"), /of t a….*of t c waits for its turn/s);
  release();
  await settled(page);
  assert.deepEqual(
    stage.decisions().map(({ keep, note }) => [keep.row.k, note]),
    [
      ["a", "first"],
      ["c", "second"],
    ],
  );
});

test("after a save whose reply is cut off, the page says whether it was recorded", async (t) => {
  const { page, stage } = await openRivals(t);
  await page.route("**/v1/decide", (request) => request.abort(), { times: 1 });
  await page.getByLabel("Note").fill("kept for the next try");
  await click(page, /^Keep rival 1/);
  assert.match(await text(page, "#outcome"), /cut off.*has not recorded it/s);
  const cutOff = async (request) =>
    request.fulfill({ body: (await (await request.fetch()).text()).slice(0, 40) });
  await page.route("**/v1/decide", cutOff, { times: 1 });
  await click(page, /^Keep rival 1/);
  assert.match(await text(page, "#outcome"), /cut off.*so it was recorded/s);
  assert.equal(await text(page, "#dispute h3 .badge"), "✓ decided");
  assert.deepEqual(
    stage.decisions().map(({ note }) => note),
    ["kept for the next try"],
  );
});

test("a file of decisions that cannot be written gives a refusal inside the window", async (t) => {
  const system = SYSTEM.replace("decisions.jsonl", "gone/decisions.jsonl");
  const { page } = await openRivals(t, { system, options: { viewport: { width: 360, height: 420 } } });
  await click(page, /^Keep rival 1/);
  assert.match(await text(page, "#outcome"), /gone\/decisions\.jsonl.*Nothing was recorded/s);
  const { y, height } = await page.getByRole("alert").locator("strong").boundingBox();
  assert.ok(y >= 0 && y + height <= 420);
  assert.match(await text(page, "#dispute h3"), /open.*t a/);
});

test("a stale decision can be seen and removed", async (t) => {
  const { page, stage } = await openRivals(t);
  await page.getByLabel("Note").fill(MARKUP);
  await click(page, /^Keep rival 1/);
  await click(page, /^Keep rival 1/);
  stage.write("t.csv", ROWS.replace("a,1", "a,3"));
  await click(page, "Run");
  assert.match(await text(page, "#results .warning"), /1 stale decision.*the State “Stale decisions”/);
  await click(page, "Show stale decisions");
  assert.match(
    await text(page, "#conflicts"),
    /^1 stale decision\..*<img.*row that it keeps has changed or gone.*kept.*v 1/s,
  );
  await assertNoMarkup(page);
  await picture(page, "stale.png");
  await click(page, "Remove");
  assert.equal(await text(page, ".tally"), "0 stale decisions.");
  assert.deepEqual(
    stage.decisions().map(({ keep }) => keep.row.k),
    ["b"],
  );
});

const SOURCES = `peer p { table t(k integer, v text) from "from-*.csv"; primary key t(k); decisions "decisions.jsonl"; }`;
const VALUE = `it's \\ ${MARKUP} -- ;)`;

async function openSources(t, system = SOURCES) {
  const rows = (value) => `k,v\n${Array.from({ length: 30 }, (_, k) => `${k},${value(k)}\n`).join("")}`;
  const stage = new Stage(t, browser);
  const files = { "from-<b>.csv": rows(() => "x"), "from-crm.csv": rows((k) => (k < 4 ? VALUE : "y")) };
  return { page: await stage.openPeer(system, files, { address: "#order=key" }), stage };
}

test("all the conflicts that match are decided by source, and taken back together", async (t) => {
  const { page, stage } = await openSources(t);
  await click(page, "0");
  await click(page, /^Keep rival 2/);
  await page.getByLabel("Select this page").check();
  await click(page, "Select all 30 that match");
  await choose(page, "source", "from-<b>.csv");
  await page.getByLabel("Reason").fill("they are right");
  await click(page, "Show what that would do");
  assert.match(
    await text(page, "#preview"),
    /^1 conflict is settled or decided already.Decide 29 conflicts drops 29 rows/,
  );
  assert.equal(stage.decisions().length, 1);
  await page.getByText("Scorecard of the sources").click();
  await settled(page);
  await picture(page, "bulk.png");
  await assertNoMarkup(page);
  await click(page, /^Decide 29/);
  assert.deepEqual(
    stage
      .decisions()
      .slice(1)
      .map(({ keep, note }) => keep.row.v + note),
    Array(29).fill("xthey are right"),
  );
  assert.deepEqual(await texts(page, ".scores tbody :is(th, td)"), [
    ..."from-<b>.csv t 30 30 0 0 from-crm.csv t 30 0 30 0".split(" "),
  ]);
  await click(page, "Undo that");
  assert.equal(stage.decisions().length, 1);
});

test("selected conflicts are decided by value, unless they have changed since that was shown", async (t) => {
  const { page, stage } = await openSources(t);
  for (const key of [1, 2, 7]) await page.getByLabel(`Select ${key}`, { exact: true }).check();
  await choose(page, "rule", "value");
  await choose(page, "bulk-column", "v");
  await page.locator("#wanted").fill(VALUE);
  await click(page, "Show what that would do");
  assert.match(await text(page, "#preview"), /^In 1 conflict, that picks no side.Decide 2 conflicts/);
  const other = await stage.open(stage.server.url);
  await click(other, "2");
  await click(other, /^Keep rival 2/);
  await click(page, /^Decide 2/);
  assert.match(await text(page, "#outcome"), /have changed since/);
  await click(page, /^Decide 1 conflict/);
  assert.deepEqual(
    stage.decisions().map(({ keep }) => [keep.row.k, keep.row.v]),
    [
      [2, "x"],
      [1, VALUE],
    ],
  );
});

test("the page says how many other conflicts a decision has settled", async (t) => {
  const { page } = await openSources(t, SOURCES.replace("t(k);", "t(k) prefer reliable _file;"));
  await choose(page, "state", "open");
  await click(page, "0");
  await click(page, /^Keep rival 2/);
  assert.match(await text(page, "#outcome"), /has settled 29 other conflicts\./);
  assert.deepEqual(await keys(page), []);
});
