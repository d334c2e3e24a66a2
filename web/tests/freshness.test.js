// Nothing old is shown as current, and what goes wrong is said.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import {
  Stage,
  answers,
  choose,
  click,
  download,
  keys,
  launch,
  run,
  settled,
  startServer,
  text,
  texts,
} from "./harness.js";

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

const SYSTEM = `peer p { table t from "t.csv"; primary key t(k); }`;
const SLOW =
  "select distinct a.k from t a, t b, t c, t d where a.k <> b.k and b.k <> c.k and c.k <> d.k and d.k <> a.k";

for (const [control, option] of [
  ["show", "answers"],
  ["repair", "cardinality"],
  ["trust", "soft"],
]) {
  test(`changing ${control} runs the text in the box, and not a query that was cancelled`, async (t) => {
    const rows = `k\n${Array.from({ length: 5000 }, (_, k) => k).join("\n")}\n`;
    const page = await new Stage(t, browser).openPeer(SYSTEM, { "t.csv": rows });
    await page.locator("#query").fill(SLOW);
    await page.getByRole("button", { name: "Run" }).click();
    await page.locator("#results").getByRole("button", { name: "Cancel" }).click();
    await page.locator("#query").fill("select k from t where k = 7");
    await choose(page, control, option);
    assert.deepEqual(await answers(page), [["certain", "7"]]);
  });
}

test("a result under edited text is dimmed, and cannot be downloaded", async (t) => {
  const page = await new Stage(t, browser).openPeer(SYSTEM, { "t.csv": "k,v\n1,Zoë\n" });
  const button = page.getByRole("button", { name: "Download CSV" });
  let requests = 0;
  await run(page, "select v from t");
  page.on("request", () => requests++);
  await page.locator("#query").fill("select k from t");
  assert.equal(await page.locator("#results.outdated").count(), 1);
  assert.ok(await page.locator("#edited").isVisible());
  await button.click({ force: true });
  await page.locator("#query").fill("select v from t");
  assert.equal(await page.locator(".outdated").count(), 0);
  assert.equal(await download(page), "\ufeffv,_certainty,_varies,_bounded\nZoë,certain,,\n");
  assert.equal(requests, 1);
});

test("after a source has changed, Run renews every part", async (t) => {
  const stage = new Stage(t, browser);
  const page = await stage.openPeer(
    SYSTEM,
    { "t.csv": "k,v\na,1\na,9\nb,1\nb,2\n" },
    { address: "#order=impact" },
  );
  await run(page, "select sum(v) as s from t");
  assert.deepEqual(await keys(page), ["a", "b"]);
  stage.write("t.csv", "k,v,added\na,1,x\na,9,x\nb,1,x\nb,101,x\nc,0,x\n");
  await click(page, "Run");
  assert.deepEqual(await keys(page), ["b", "a"]);
  assert.match(await text(page, ".tally"), /a width of 108 in s/);
  assert.match(await text(page, "#tables"), /5 stored rows/);
  assert.match(await text(page, "#schema"), /added text/);
  assert.match(await text(page, "#constraints"), /101/);
  assert.equal(await page.locator(".outdated").count(), 0);
});

test("a change at a remote neighbor renews every part too", async (t) => {
  const stage = new Stage(t, browser);
  stage.write("q.csv", "k\n1\n");
  const neighbor = await stage.serve(
    stage.write("q.cred", `peer q { table t(k integer) from "q.csv"; }`),
    "q",
  );
  const page = await stage.openPeer(
    `peer q at "${neighbor.url}"; peer p { table t(k integer); trust q more; import q.t into t; }`,
  );
  stage.write("q.csv", "k\n1\n2\n");
  await click(page, "Run");
  assert.match(await text(page, "#tables"), /2 imported/);
  assert.equal(await page.locator(".outdated").count(), 0);
});

test("data that never rests is not fetched without end, and what is behind is dimmed", async (t) => {
  const stage = new Stage(t, browser);
  const page = await stage.openPeer(SYSTEM, { "t.csv": "k\n0\n" });
  let changes = 0;
  let turn = Promise.resolve();
  await page.route("**/v1/*", (request) => {
    turn = turn.then(async () => {
      stage.write("t.csv", `k\n${++changes}\n`);
      await request.fulfill({ response: await request.fetch() });
    });
  });
  await click(page, "Run");
  assert.match(await text(page, "#notices"), /keeps changing/);
  assert.ok((await page.locator(".outdated").count()) > 0);
  await turn;
  await page.unroute("**/v1/*");
  await click(page, "Renew");
  assert.deepEqual(await answers(page), [["certain", `${changes}`]]);
  assert.equal(await page.locator(".outdated, #notices *").count(), 0);
});

test("a fault in a file is shown with the file and the line, until it is mended", async (t) => {
  const stage = new Stage(t, browser);
  const page = await stage.openPeer(SYSTEM.replace("t from", "t(k integer) from"), {
    "t.csv": "k\n1\nnone\n",
  });
  await click(page, "Run");
  assert.match(await text(page, "#results .place"), /t\.csv, line 3$/);
  assert.match(await text(page, "#tables .place"), /t\.csv, line 3$/);
  stage.write("t.csv", "k\n1\n");
  await click(page, "Run");
  assert.equal(await page.locator(".problem").count(), 0);
});

test("the warnings of the server's start reach the page", async (t) => {
  const stage = new Stage(t, browser);
  const file = stage.write("t.csv", Buffer.from("k,v\n1,Zo\xeb\n", "latin1"));
  const page = await stage.open((await stage.serve(file, null, {}, ["--key", "k"])).url);
  await click(page, "Run");
  assert.equal((await texts(page, ".warning")).length, 1);
  assert.match(await text(page, "#notices .warning"), /UTF-8/);
});

test("a new token is asked for without a reload", async (t) => {
  const stage = new Stage(t, browser);
  const system = stage.write("s.cred", "peer p { table t(k integer) = {(1)}; }");
  const first = await startServer(system, [], { CREDENCE_TOKEN: "old" });
  t.after(first.stop);
  const page = await stage.open(first.url);
  await page.locator("#token").fill("old");
  await click(page, "Open");
  await first.stop();
  await stage.serve(system, "p", { CREDENCE_TOKEN: "new" }, ["--listen", new URL(first.url).host]);
  await run(page, "select k + 1 from t");
  await page.locator("#token").fill("new");
  await click(page, "Open");
  await settled(page);
  assert.deepEqual(await answers(page), [["certain", "2"]]);
  assert.equal(await page.locator(".problem, #login:not([hidden])").count(), 0);
});
