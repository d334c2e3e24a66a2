import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import {
  EXAMPLE,
  Stage,
  answers,
  click,
  download,
  launch,
  run,
  settled,
  startServer,
  texts,
} from "./harness.js";

const ANSWERS = "#show=answers";
const BOM = "\ufeff";

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

async function openExample(t, options) {
  const stage = new Stage(t, browser);
  return stage.open((await stage.serve(EXAMPLE, "crm")).url + ANSWERS, options);
}

function openSystem(t, system, files = {}) {
  return new Stage(t, browser).openPeer(system, files, { address: ANSWERS, flags: [] });
}

function numbers(count) {
  return `k\n${Array.from({ length: count }, (_, k) => k).join("\n")}\n`;
}

test("the overview shows who disagrees with whom", async (t) => {
  const page = await openExample(t);
  assert.deepEqual(await texts(page, ".node text"), [
    "crm",
    "≠ disputed",
    "registry",
    "✓ clean",
    "shop",
    "✓ clean",
  ]);
  assert.deepEqual(await texts(page, ".trust"), ["more", "same"]);
  assert.deepEqual(await texts(page, "[aria-label=customer] li"), [
    "3 certain",
    "2 imported",
    "3 disputed",
    "1 deleted",
  ]);
  assert.deepEqual(await texts(page, ".rivals mark"), [
    "Mare Alta Surfshop",
    "Maré Alta Surf",
    "Oslo",
    "Bergen",
    "Leeds",
    "York",
  ]);
});

test("the keyboard leads from a query to an explanation, and back", async (t) => {
  const page = await openExample(t);
  const focused = () => page.evaluate(() => document.activeElement.id || document.activeElement.textContent);
  const tabTo = async (pattern) => {
    for (let presses = 0; !pattern.test(await focused()); presses++) {
      assert.ok(presses < 40, `Tab never reaches ${pattern}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo(/^query$/);
  await page.keyboard.press("Control+A");
  await page.keyboard.type("select id, city from customer where id in (103, 104)");
  await page.keyboard.press("Control+Enter");
  await settled(page);
  assert.deepEqual(await answers(page), [
    ["certain", "103", "Utrecht"],
    ["disputed", "104", "Leeds"],
  ]);
  await tabTo(/^≠ disputed why\?$/);
  await page.keyboard.press("Enter");
  await settled(page);
  assert.match(
    await page.getByRole("dialog").textContent(),
    /loses it.*Leeds.*is deleted.*same_city.*shop\.buyer.*York.*buyers\.csv:4/s,
  );
  await page.keyboard.press("Escape");
  assert.equal(await focused(), "≠ disputed why?");
});

test("the address holds the query and the options", async (t) => {
  const page = await openSystem(
    t,
    "peer p { table t(k integer, v text, n integer) = {(1, 'a&', 1), (1, 'a&', 2), (1, 'b', 3)}; dependency t(k -> v); }",
  );
  await run(page, "select v from t where v <> '#%+'");
  await page.getByLabel("Repair").selectOption("cardinality");
  await page.reload();
  await settled(page);
  assert.deepEqual(await answers(page), [["certain", "a&"]]);
  assert.equal(await page.getByLabel("Repair").inputValue(), "cardinality");
  await page.goBack();
  await page.getByText("2 disputed").first().waitFor();
  await settled(page);
  assert.deepEqual(await answers(page), [
    ["disputed", "a&"],
    ["disputed", "b"],
  ]);
});

test("an error is shown at its place", async (t) => {
  const page = await openExample(t);
  await run(page, "select id,\n  '😀', nme from customer");
  assert.deepEqual(await texts(page, "#results mark"), ["nme"]);
  assert.match(
    await page.getByRole("alert").textContent(),
    /unknown column.*line 2, column 8.*did you mean 'name'/s,
  );
  assert.equal(
    await page.locator("#query").evaluate((box) => box.value.slice(box.selectionStart, box.selectionEnd)),
    "nme",
  );
});

const RIVALS =
  "peer p { table t(k integer, v integer) = {(1, 10), (1, 40), (2, 20), (3, 20)}; primary key t(k); }";

test("the explanation of a range shows the rows that reach each end", async (t) => {
  const page = await openSystem(t, RIVALS);
  await run(page, "select round(avg(v), 1) as mean from t");
  assert.deepEqual(await answers(page), [["certain", "16.7 to 26.7"]]);
  await click(page, /why/);
  assert.match(
    await page.getByRole("dialog").textContent(),
    /least value of mean is 16.7.*has.*v 10.*lacks.*v 40.*greatest value of mean is 26.7.*has.*v 40.*lacks.*v 10/s,
  );
});

test("a page of answers warns of a leader that it leaves out", async (t) => {
  const page = await openSystem(t, RIVALS);
  await run(page, "select k, v from t order by v desc limit 1");
  assert.match((await texts(page, "#results .warning")).join(), /could rank among those that are/);
});

test("duplicates and the rows of one resolution can be shown", async (t) => {
  const page = await openSystem(t, RIVALS);
  await run(page, "select v from t where k > 1");
  assert.deepEqual(await answers(page), [["certain", "20"]]);
  await page.locator("#show").selectOption("duplicates");
  await settled(page);
  assert.deepEqual(await answers(page), [
    ["certain", "20"],
    ["certain", "20"],
  ]);
  await page.locator("#show").selectOption("solution");
  await run(page, "select count(*) as n from t");
  await page.reload();
  await settled(page);
  assert.deepEqual(await texts(page, ".answers :is(th, td)"), ["n", "3"]);
  assert.match(await page.locator("#results").textContent(), /1 row in one resolution.*not certain/);
  assert.equal(await download(page), `${BOM}n\n3\n`);
  await run(page, "q :- t(2, 20).");
  assert.match(await page.locator("#results").textContent(), /^Yes in one resolution/);
});

test("ranges are drawn, and columns that are only named so are not", async (t) => {
  const page = await openSystem(
    t,
    "peer p { table t(k integer, v integer) = {(1, 10), (1, 40)}; unique t(k); }",
  );
  await run(page, "select sum(v) from t");
  assert.deepEqual(await answers(page), [["certain", "10 to 40"]]);
  assert.deepEqual(await page.locator(".stretch").evaluate(({ style }) => [style.left, style.width]), [
    "25%",
    "75%",
  ]);
  await run(page, "select k as n_min, k as n_max from t");
  assert.deepEqual(await answers(page), [["certain", "1", "1"]]);
  await run(page, "q :- t(1, 10).");
  await click(page, "Why?");
  assert.match(await page.locator("#results").textContent(), /^That depends/);
  assert.deepEqual(await texts(page, ".answer .badge"), ["≠ disputed"]);
});

test("an inconsistent peer shows its conflict, and a way out", async (t) => {
  const page = await openSystem(
    t,
    `peer p { table t(k integer, v text); unique t(k); trust q more; import q.t into t; }
    peer q { table t(k integer, v text) = {(1, 'x'), (1, 'y')}; }`,
  );
  assert.deepEqual(await texts(page, ".node .state"), ["✕ inconsistent", "✓ clean"]);
  assert.deepEqual((await texts(page, "#tables .value")).sort(), ["1", "1", "x", "y"]);
  await run(page, "select k from t");
  assert.match(await page.getByRole("alert").textContent(), /inconsistent/);
  await click(page, "Let trusted rows give way");
  assert.deepEqual(await answers(page), [["certain", "1"]]);
  assert.match(await page.locator("#results .warning").textContent(), /trust/);
});

test("a dead neighbor is named, and leaves no stale answers", async (t) => {
  const stage = new Stage(t, browser);
  const neighbor = await startServer(stage.write("q.cred", "peer q { table t(k integer) = {(1)}; }"), []);
  t.after(neighbor.stop);
  const system = `peer q at "${neighbor.url}"; peer p { table t(k integer); trust q more; import q.t into t; }`;
  const page = await stage.open((await stage.serve(stage.write("p.cred", system), "p")).url);
  await run(page, "select k from t");
  assert.deepEqual(await answers(page), [["certain", "1"]]);
  await neighbor.stop();
  await click(page, "Run");
  assert.deepEqual(await answers(page), []);
  assert.match(await page.locator("#results").textContent(), /peer 'q'.*Try again/s);
  await page.reload();
  await settled(page);
  assert.deepEqual(await texts(page, ".unreachable text"), ["q", "⊘ unreachable"]);
  assert.match(await page.locator("#tables").textContent(), /peer 'q'/);
});

test("markup, formulas and long numbers stay as they are", async (t) => {
  const [markup, formula, key] = ["<img src=x onerror=alert(1)>", "=1+1", "9007199254740993"];
  const page = await openSystem(
    t,
    `peer p { table "<b>""t"(k integer, "<i>" text) = {(${key}, '${markup}'), (${key}, '${formula}')}; unique "<b>""t"(k); }`,
  );
  await click(page, '<b>"t');
  assert.deepEqual(await answers(page), [
    ["disputed", key, markup],
    ["disputed", key, formula],
  ]);
  assert.deepEqual(await texts(page, ".rivals .value"), [key, key, markup, formula]);
  assert.equal(
    await download(page),
    `${BOM}k,<i>,certainty\n${key},${markup},disputed\n${key},'${formula},disputed\n`,
  );
  await page.locator(".answers td", { hasText: markup }).click();
  await settled(page);
  assert.deepEqual(await texts(page, ".answer .value"), [key, markup]);
  assert.equal(await page.locator(":is(main, dialog) :is(img, b, i)").count(), 0);
  const policy = (await page.reload()).headers()["content-security-policy"];
  assert.match(policy, /^default-src 'none'; script-src 'self';.*require-trusted-types-for 'script'/);
});

test("100,000 rows are paged on the server, and downloaded whole", async (t) => {
  const page = await openSystem(
    t,
    `peer p { table t(k integer) from "t.csv"; constraint t(70000), t(70001) -> false; }`,
    { "t.csv": numbers(100_000) },
  );
  const [reply] = await Promise.all([page.waitForResponse("**/v1/query"), run(page, "select k from t")]);
  assert.equal((await reply.json()).rows.length, 25);
  await click(page, "Next");
  assert.deepEqual((await answers(page))[0], ["certain", "25"]);
  assert.equal(await page.evaluate(() => document.activeElement.textContent), "Next");
  await click(page, "Last");
  assert.deepEqual((await answers(page)).at(-1), ["certain", "99999"]);
  assert.deepEqual(await texts(page, "nav span"), ["Page 4,000 of 4,000"]);
  assert.equal((await download(page)).split("\n").length, 100_002);
  await click(page, "2 disputed");
  assert.deepEqual(await answers(page), [
    ["disputed", "70000"],
    ["disputed", "70001"],
  ]);
});

test("a long query shows progress, and Cancel frees the server", async (t) => {
  const page = await openSystem(t, `peer p { table t(k integer) from "t.csv"; }`, { "t.csv": numbers(5000) });
  await page
    .locator("#query")
    .fill(
      "select distinct a.k from t a, t b, t c, t d where a.k <> b.k and b.k <> c.k and c.k <> d.k and d.k <> a.k",
    );
  await page.getByRole("button", { name: "Run" }).click();
  await page.getByRole("progressbar").waitFor();
  await page.getByText(/^[1-9]\d* s$/).waitFor();
  await click(page, "Cancel");
  assert.match(await page.locator("#results").textContent(), /^Cancelled/);
  await run(page, "select k from t where k = 7");
  assert.deepEqual(await answers(page), [["certain", "7"]]);
  assert.match(await page.evaluate(async () => (await fetch("v1/metrics")).text()), /status="499"/);
});

test("the token is asked for, and stays out of the address", async (t) => {
  const stage = new Stage(t, browser);
  const page = await stage.open((await stage.serve(EXAMPLE, "crm", { CREDENCE_TOKEN: "sesame" })).url);
  await page.locator("#token").fill("sésame€");
  await click(page, "Open");
  assert.equal(await page.getByRole("alert").textContent(), "That token is wrong.");
  await page.locator("#token").fill("sesame");
  await click(page, "Open");
  await run(page, "select id from customer where id = 101");
  assert.equal(
    await download(page),
    `${BOM}id,id_min,id_max,_certainty,_varies,_bounded\n101,101,101,certain,,\n`,
  );
  assert.doesNotMatch(page.url(), /sesame/);
});

test("it fits a phone, and follows the dark scheme", async (t) => {
  const page = await openExample(t, { viewport: { width: 340, height: 700 }, colorScheme: "dark" });
  await run(page, "select * from customer c, purchase p where p.customer = c.id");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340);
  const red = async () =>
    Number((await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).match(/\d+/));
  assert.ok((await red()) < 64);
  await page.emulateMedia({ colorScheme: "light" });
  assert.ok((await red()) > 192);
});
