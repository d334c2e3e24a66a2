// The controls above the list of conflicts.

import { byId, offer } from "./dom.js";
import { RANKS, ask } from "./replies.js";
import { go, state } from "./state.js";

const TYPING_PAUSE = 250;

const search = byId("search", HTMLInputElement);
const selects = {
  state: byId("state", HTMLSelectElement),
  table: byId("table", HTMLSelectElement),
  constraint: byId("constraint", HTMLSelectElement),
  column: byId("column", HTMLSelectElement),
  order: byId("order", HTMLSelectElement),
};
let typing = 0;
/** The text of the address with which the search box was last filled. */
let filled = "";

function find() {
  clearTimeout(typing);
  filled = search.value.trim();
  go({ search: filled, list: 1 }, state.view.search !== "");
}

search.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(find, TYPING_PAUSE);
});
search.form?.addEventListener("submit", (event) => {
  event.preventDefault();
  find();
});
for (const [name, select] of Object.entries(selects)) {
  // A constraint and a column belong to a table, and a ranking has only open conflicts.
  const dropped = { table: { constraint: "", column: "" }, order: { state: "" } }[name];
  select.addEventListener("change", () => {
    const drops = name !== "order" || select.value === "impact";
    go({ ...(drops && dropped), [name]: select.value, list: 1 });
  });
}

/** The columns of the chosen table, or of all. @param {Schema} schema */
export function columnNames({ tables }) {
  const chosen = tables.filter(({ name }) => name === state.view.table);
  return (chosen.length > 0 ? chosen : tables).flatMap(({ columns }) => columns.map(({ name }) => name));
}

/** @param {Schema} schema */
export function drawFilters(schema) {
  const { view } = state;
  const query = "select distinct table_name, constraint_name from credence.conflicts order by 1, 2";
  /** @type {import("./replies.js").Asked<Answers>} */
  const asked = ask(
    "kinds",
    "query",
    { query, answers: "certain", format: "text" },
    { rank: RANKS.overview },
  );
  const kinds = (asked.reply?.rows ?? []).map(([table, constraint]) => ({
    table: table ?? "",
    constraint: constraint ?? "",
  }));
  const constraints = kinds
    .filter(({ table }) => [table, ""].includes(view.table))
    .map(({ constraint }) => constraint);
  offer(
    selects.table,
    kinds.map(({ table }) => table),
    view.table,
    "Any",
  );
  offer(selects.constraint, constraints, view.constraint, "Any");
  offer(selects.column, columnNames(schema), view.column, "Any column");
  byId("find", HTMLElement).ariaBusy = asked.isBusy && !asked.reply ? "true" : null;
  if (filled !== view.search) search.value = filled = view.search;
  selects.state.value = view.state;
  selects.order.value = view.order;
  for (const option of selects.state.options)
    option.disabled = view.order === "impact" && ["settled", "decided"].includes(option.value);
  selects.column.disabled = selects.order.disabled = view.state === "stale";
}
