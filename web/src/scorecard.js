// How each source has fared, in the table and the column that the filters name.

import { byId, html, scroller, table } from "./dom.js";
import { Part } from "./part.js";
import { RANKS, ask } from "./replies.js";
import { go, state } from "./state.js";
import { number, shortened, value } from "./words.js";

const COUNTS = ["claims", "agreed", "overruled", "disputed", "known_right", "known_wrong"];

const details = byId("scores", HTMLDetailsElement);
const part = new Part("scorecard");

details.querySelector("summary")?.addEventListener("click", (event) => {
  event.preventDefault();
  go({ scores: details.open ? "" : "shown" }, true);
});

/** @returns {import("./replies.js").Asked<Answers>} */
export function askForScores() {
  const query = `select table_name, column_name, source, weight, ${COUNTS.join(", ")} from credence.sources order by 1, 3, 2`;
  return ask("scores", "query", { query, answers: "certain", format: "text" }, { rank: RANKS.overview });
}

/** A line for each source of a table, with its columns added up. @param {Answers} reply */
function totalsOf({ rows }) {
  const { view } = state;
  /** @type {Map<string, { name: Cell, source: Cell, weights: number[], counts: number[] }>} */
  const totals = new Map();
  for (const [name = null, column = null, source = null, weight = null, ...counts] of rows) {
    if (![name, ""].includes(view.table) || ![column, ""].includes(view.column)) continue;
    const key = JSON.stringify([name, source]);
    const own = totals.get(key) ?? { name, source, weights: [], counts: [] };
    own.counts = counts.map((count, i) => Number(count) + (own.counts[i] ?? 0));
    if (weight !== null) own.weights.push(Number(weight));
    totals.set(key, own);
  }
  return [...totals.values()];
}

/** @param {number[]} weights Those of the columns. */
function weightOf(weights) {
  const ends = weights.length === 0 ? [] : [Math.min(...weights), Math.max(...weights)];
  return [...new Set(ends.map((end) => Number(end.toFixed(2))))].join(" to ");
}

/** @param {Answers} reply */
function scorecard(reply) {
  const totals = totalsOf(reply);
  if (totals.length === 0)
    return html("p", { class: "quiet" }, "No key or dependency compares sources here.");
  const learns = totals.some(({ weights }) => weights.length > 0);
  const names = COUNTS.slice(0, learns ? undefined : -2);
  const lines = totals.map(({ name, source, weights, counts }) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, shortened(source)),
      html("td", {}, value(name)),
      names.map((_, i) => html("td", { class: "numeric" }, number(counts[i] ?? 0))),
      learns && html("td", { class: "numeric" }, weightOf(weights)),
    ),
  );
  const heads = [
    "source",
    "table",
    ...names.map((name) => name.replace("_", " ")),
    ...(learns ? ["weight"] : []),
  ];
  return [
    scroller(
      "Scorecard",
      table(heads, lines, { class: "scores" }, (i) => i > 1 && "numeric"),
    ),
    html(
      "p",
      { class: "quiet" },
      "A claim is one value of one row. It is overruled if a preference or a decision has gone against it.",
    ),
  ];
}

export function drawScorecard() {
  const { scores, table: name, column } = state.view;
  details.open = scores === "shown";
  if (details.open) part.showReply(askForScores(), [name, column], scorecard);
  else part.clear();
}
