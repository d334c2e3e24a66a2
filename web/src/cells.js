// Why the cells of one row of a report are in doubt: the conflicts that move them.

import { openConflict } from "./dispute.js";
import { action, html, scroller, table } from "./dom.js";
import { update } from "./state.js";
import { badge, counted, joined, shortened, value } from "./words.js";

const MOST_VALUES = 4;

/** @param {string | null | undefined} certainty */
export function certaintyBadge(certainty) {
  return certainty === "certain" || certainty === "disputed" || certainty === "impossible"
    ? badge(certainty)
    : badge("unknown", "undecided");
}

/** @param {Cell} end */
export function endOf(end) {
  return end === null ? "?" : value(end);
}

/** @param {Dispute} dispute */
function disagreement({ open_columns: open, rivals }) {
  const parts = open.map((name) => {
    const standing = rivals.filter(
      ({ fate, columns }) => ["disputed", "certain"].includes(fate) && columns.includes(name),
    );
    const values = [...new Set(standing.map((rival) => rival.values[rival.columns.indexOf(name)] ?? null))];
    if (values.length < 2) return `${name} is in doubt`;
    const shown = values.slice(0, MOST_VALUES).map((each) => shortened(each, values));
    return html(
      "span",
      {},
      `${name} is `,
      joined(shown, " or "),
      values.length > shown.length && " or others",
    );
  });
  return joined(parts, "; ");
}

/** @param {Dispute} dispute */
function opener({ id, table_name: name, key }) {
  const open = () => {
    update({ explained: null });
    openConflict(id);
  };
  return action([value(name), " ", value(key ?? id)], open, { class: "link", title: "Open this conflict" });
}

/** @param {Impact} impact @param {string} label */
function conflictList({ measures: [measure], count, conflicts }, label) {
  if (!measure) return null;
  if (count === 0)
    return html("p", { class: "quiet" }, "No one conflict takes any of that doubt away by itself.");
  const hasWidth = measure.column !== null && !measure.counts_cells;
  const lines = conflicts.map((each) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, opener(each)),
      html("td", {}, disagreement(each)),
      hasWidth && html("td", { class: "numeric" }, value(each.most[0] ?? null)),
    ),
  );
  const heads = ["conflict", "in doubt", ...(hasWidth ? ["takes off the width"] : [])];
  return html(
    "div",
    {},
    scroller(
      label,
      table(heads, lines, { class: "movers" }, (i) => i === 2 && "numeric"),
    ),
    count > conflicts.length &&
      html("p", { class: "quiet" }, `These are the greatest of up to ${counted(count, "conflict")}.`),
  );
}

/** @param {CellExplanation["cells"][number]} cell */
function varyingCell(cell) {
  const range = cell.bounded ? "is proved to lie between " : "ranges between ";
  return [
    html("h3", {}, cell.column),
    html(
      "p",
      {},
      "It is ",
      shortened(cell.value),
      ` in one resolution, and ${range}`,
      endOf(cell.min),
      " and ",
      endOf(cell.max),
      ".",
    ),
    conflictList(cell, `Conflicts that move ${cell.column}`),
  ];
}

/** @param {CellExplanation} explanation */
export function cellExplanation({ per, row, certainty, presence, cells }) {
  /** @param {string} name @param {Cell} own */
  const named = (name, own) =>
    html("span", { class: "cell" }, html("span", { class: "quiet" }, `${name} `), shortened(own));
  const settled = cells.filter((cell) => !cell.varies).map((cell) => named(cell.column, cell.min));
  return [
    html(
      "div",
      { class: "fact answer" },
      certaintyBadge(certainty),
      per.map((name, i) => named(name, row[i] ?? null)),
    ),
    conflictList(presence, "Conflicts that decide the row"),
    ...cells.filter((cell) => cell.varies).flatMap(varyingCell),
    ...(settled.length > 0
      ? [
          html("h3", {}, "The same in every resolution that has the row"),
          html("div", { class: "fact" }, settled),
        ]
      : []),
  ];
}
