// The conflicts that match the filters of the address, in the order of a column or of their impact on the query.

import { RANKS, ask } from "./replies.js";
import { reportChoices, state } from "./state.js";
import { literal } from "./words.js";

/** @import { Asked } from "./replies.js" */

export const PAGE_CONFLICTS = 10;
const MOST_RANKED = 1000;
const SEARCHED = /** @type {const} */ (["id", "table_name", "constraint_name", "key", "columns"]);

/** @type {Record<string, string>} */
const ORDERS = {
  size: "size desc, table_name, length(key), key",
  key: "length(key), key, table_name",
  table: "table_name, constraint_name, length(key), key",
};

/**
 * @typedef {Omit<Dispute, "rivals" | "open_columns"> & Partial<Gain>} Listed
 * @typedef {object} Listing
 * @property {number} count Of all that match.
 * @property {Listed[]} near Those of the page and of the pages beside it, between which the reader may move.
 * @property {number} offset The position of the first of those.
 * @property {Impact} [impact]
 */

/** The filters as a condition over credence.conflicts. */
export function filterCondition() {
  const { search, state: wanted, table, constraint, column } = state.view;
  const parts = [
    search && `strpos(lower(concat_ws(' ', ${SEARCHED.join(", ")})), lower(${literal(search)})) > 0`,
    wanted && `state = ${literal(wanted)}`,
    table && `table_name = ${literal(table)}`,
    constraint && `constraint_name = ${literal(constraint)}`,
    column && `strpos(', ' || columns || ', ', ${literal(`, ${column}, `)}) > 0`,
  ];
  return parts.filter(Boolean).join(" and ") || "true";
}

/** @param {Listed} conflict */
function passesFilters(conflict) {
  const { search, table, constraint, column } = state.view;
  const words = SEARCHED.flatMap((name) => conflict[name] ?? []).join(" ");
  return (
    words.toLowerCase().includes(search.toLowerCase()) &&
    [conflict.table_name, ""].includes(table) &&
    [conflict.constraint_name, ""].includes(constraint) &&
    [...conflict.columns, ""].includes(column)
  );
}

/** @param {Answers} reply @param {number} offset @returns {Listing} */
function sorted({ count, rows }, offset) {
  const near = rows.map(([id, table, constraint, key = null, size, columns, state]) => ({
    id: id ?? "",
    table_name: table ?? "",
    constraint_name: constraint ?? "",
    key,
    size: Number(size),
    columns: columns ? [columns] : [],
    state: state ?? "",
  }));
  return { count, near, offset };
}

/** One ranking serves all its pages and filters. @param {Impact} impact @returns {Listing} */
function ranked(impact) {
  const near = impact.conflicts.filter(passesFilters);
  return { count: near.length, near, offset: 0, impact };
}

/**
 * The request, and the list that its last reply gives. Null if there is no query to rank by.
 * @returns {{ asked: Asked<unknown>, listing: Listing | undefined } | null}
 */
export function askForListing() {
  const { order, query, list } = state.view;
  if (order === "impact") {
    if (query.trim() === "") return null;
    /** @type {Asked<Impact>} */
    const asked = ask(
      "list",
      "impact",
      { ...reportChoices(), query, limit: MOST_RANKED },
      { rank: RANKS.answers },
    );
    return { asked, listing: asked.reply && ranked(asked.reply) };
  }
  const offset = Math.max(0, list - 2) * PAGE_CONFLICTS;
  /** @type {Asked<Answers>} */
  const asked = ask("list", "query", {
    query: `select id, table_name, constraint_name, key, size, columns, state from credence.conflicts
      where ${filterCondition()} order by ${ORDERS[order]}, id`,
    answers: "certain",
    format: "text",
    offset,
    limit: 3 * PAGE_CONFLICTS,
  });
  return { asked, listing: asked.reply && sorted(asked.reply, offset) };
}

/** @param {Listing} listing */
export function onPage({ near, offset }) {
  const first = (state.view.list - 1) * PAGE_CONFLICTS - offset;
  return near.slice(first, first + PAGE_CONFLICTS);
}

/** @param {number} position */
export function pageAt(position) {
  return Math.floor(position / PAGE_CONFLICTS) + 1;
}
