// Fetches one page of the conflicts, in the order of a column or of their impact on a query.

import { ask } from "./api.js";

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
 * @typedef {{ search: string, state: string, order: string, page: number }} Filter
 * @typedef {Omit<Dispute, "rivals" | "open_columns"> & Partial<Gain>} Listed
 * @typedef {{ count: number, conflicts: Listed[], impact?: Impact }} Listing
 */

/** @param {Choices} choices @param {Filter} filter @param {AbortSignal} signal @returns {Promise<Listing>} */
export async function sortedConflicts(choices, { search, state, order, page }, signal) {
  /** @type {Answers} */
  const reply = await ask(
    "query",
    {
      ...choices,
      query: `select id, table_name, constraint_name, key, size, columns, state from credence.conflicts
        where strpos(lower(concat_ws(' ', ${SEARCHED.join(", ")})), lower($1)) > 0 and starts_with(state, $2)
        order by ${ORDERS[order]}, id`,
      parameters: [search, state],
      answers: "certain",
      format: "text",
      offset: (page - 1) * PAGE_CONFLICTS,
      limit: PAGE_CONFLICTS,
    },
    signal,
  );
  const conflicts = reply.rows.map(([id, table, constraint, key = null, size, columns, state]) => ({
    id: id ?? "",
    table_name: table ?? "",
    constraint_name: constraint ?? "",
    key,
    size: Number(size),
    columns: columns ? [columns] : [],
    state: state ?? "",
  }));
  return { count: reply.count, conflicts };
}

/** @param {Choices} choices @param {string} query @param {AbortSignal} signal @returns {Promise<Impact>} */
export function impactOn(choices, query, signal) {
  return ask("impact", { ...choices, query, limit: MOST_RANKED }, signal);
}

/** One ranking serves all its pages and searches. @param {Impact} impact @param {Filter} filter @returns {Listing} */
export function rankedConflicts(impact, { search, page }) {
  const found = impact.conflicts.filter((each) =>
    SEARCHED.flatMap((name) => each[name] ?? [])
      .join(" ")
      .toLowerCase()
      .includes(search.toLowerCase()),
  );
  const first = (page - 1) * PAGE_CONFLICTS;
  return { count: found.length, conflicts: found.slice(first, first + PAGE_CONFLICTS), impact };
}
