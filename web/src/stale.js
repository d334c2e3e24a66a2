// The decisions that no longer act, since the row that they keep has changed or gone.

import { decisionLine } from "./decisions.js";
import { button, html } from "./dom.js";
import { factLine } from "./facts.js";
import { PAGE_CONFLICTS } from "./listing.js";
import { pager } from "./pager.js";
import { Part } from "./part.js";
import { RANKS, ask } from "./replies.js";
import { go, state } from "./state.js";
import { counted, number } from "./words.js";

const MOST_LISTED = 5000;
const MOST_ROWS = 3;

const notice = new Part("stale");

/** @param {Decision} decision */
function rowsOf({ keep, drop }) {
  return [...(keep ? [keep] : []), ...drop];
}

/** @param {Decision} decision */
function passesFilters(decision) {
  const { search, table, constraint } = state.view;
  const { id, conflict, author, note } = decision;
  const words = [
    id,
    conflict,
    decision.constraint,
    author,
    note,
    ...rowsOf(decision).flatMap((row) => [row.table, ...row.values]),
  ];
  return (
    words.join(" ").toLowerCase().includes(search.toLowerCase()) &&
    (table === "" || rowsOf(decision).some((row) => row.table === table)) &&
    [decision.constraint, ""].includes(constraint)
  );
}

/** @param {Decision} decision @param {boolean} mayUndo */
function described(decision, mayUndo) {
  const rows = rowsOf(decision).slice(0, MOST_ROWS);
  return html(
    "li",
    {},
    decisionLine(decision, { mayUndo }),
    html("p", { class: "reason" }, `It does not act, since ${decision.stale}.`),
    rows.map((row) =>
      html(
        "div",
        { class: "head" },
        html("em", {}, row === decision.keep ? "kept" : "rejected"),
        factLine({ ...row, involved: [...row.columns.keys()] }),
      ),
    ),
  );
}

/** @param {Decided} reply @param {boolean} mayUndo */
function staleList({ decisions, count }, mayUndo) {
  const found = decisions.filter(passesFilters);
  const page = state.view.list;
  const part =
    count > decisions.length ? `, among the first ${number(decisions.length)} of ${number(count)}` : "";
  return [
    html("p", { class: "tally", tabindex: -1 }, `${counted(found.length, "stale decision")}${part}.`),
    html(
      "ul",
      { class: "accounts" },
      found.slice((page - 1) * PAGE_CONFLICTS, page * PAGE_CONFLICTS).map((each) => described(each, mayUndo)),
    ),
    pager("Pages of stale decisions", { count: found.length, size: PAGE_CONFLICTS, page }, (list) =>
      go({ list }),
    ),
  ];
}

/** They take the place of the list if the filter asks for them, and are otherwise only counted. @param {Schema} schema @param {Part} list */
export function drawStale(schema, list) {
  const { search, table, constraint, list: page } = state.view;
  const isShown = state.view.state === "stale";
  if (isShown || !schema.takes_decisions) notice.clear();
  if (!isShown && !schema.takes_decisions) return;
  /** @type {import("./replies.js").Asked<Decided>} */
  const asked = isShown
    ? ask("stale", "decisions", { stale: true, limit: MOST_LISTED })
    : ask("stale", "decisions", { stale: true, limit: 0 }, { rank: RANKS.overview });
  if (isShown) {
    const mayUndo = schema.allows_decisions;
    list.showReply(asked, [search, table, constraint, page, mayUndo, state.confirming], (reply) =>
      staleList(reply, mayUndo),
    );
    if (state.writes.length > 0) list.markOutdated(true);
    return;
  }
  const count = asked.reply?.count ?? 0;
  const show = () => go({ state: "stale", search: "", table: "", constraint: "", list: 1 });
  notice.show(
    [count],
    () =>
      count > 0 &&
      html(
        "p",
        { class: "warning row" },
        `${counted(count, "decision")} no longer ${count === 1 ? "acts" : "act"}.`,
        button("Show stale decisions", show),
      ),
  );
  notice.element.ariaBusy = asked.isBusy ? "true" : null;
}
