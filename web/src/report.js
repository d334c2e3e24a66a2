// A report: one cell for a value and its range, and the conflicts that move it.

import { button, html, scroller } from "./dom.js";
import { pager } from "./pager.js";
import { isNumeric } from "./ranges.js";
import { PAGE_ROWS } from "./results.js";
import { badge, counted, value, warned } from "./words.js";

/** The columns that follow those of the query. The first is the row's certainty. */
const NOTES = 3;

/**
 * @typedef {object} Actions
 * @property {(row: (string | null)[], column: string | null) => void} explain
 * @property {(change: { page: number }) => void} go
 * @property {Node} download
 */

/** What a request needs to be one for a report, if the page shows one. @param {{ show: string, per: string }} view */
export function reportChoices({ show, per }) {
  return show === "ranges" ? { answers: "ranges", per: per || null } : null;
}

/** @param {Answers} answers */
export function reportSummary({ count, per = [] }) {
  return `${counted(count, "row")}${per.length > 0 ? `, one for each ${per.join(" and ")}` : ""}.`;
}

/** @param {string | null | undefined} certainty */
function certaintyBadge(certainty) {
  return certainty === "certain" || certainty === "disputed" || certainty === "impossible"
    ? badge(certainty)
    : badge("unknown", "undecided");
}

/** A quotient has twenty digits after the point, whatever it keeps. @param {Cell | undefined} cell */
function shortened(cell = null) {
  return value(typeof cell === "string" ? cell.replace(/^(?=-?\d+\.\d{20}$)(.*?\.\d+?)0*$/, "$1") : cell);
}

/** @param {Cell | undefined} end */
function endOf(end = null) {
  return end === null ? "?" : shortened(end);
}

/** @param {VaryingCell} cell @param {(string | null)[]} row */
function doubtOf({ column, bounded, null: canBeNull, rivals = [] }, row) {
  const [low, high] = row.slice(column + 1, column + 3);
  const range = low === high && low !== null ? [endOf(low)] : [endOf(low), " to ", endOf(high)];
  const values = rivals.flatMap((rival, i) => [i > 0 && " or ", value(rival)]);
  return [bounded && "~ ", ...(rivals.length > 0 ? values : range), canBeNull && " or null"];
}

/** @param {Answers} answers @param {Actions} actions */
function table({ columns, types, ranges, rows, varying = [] }, actions) {
  const shown = [...columns.keys()]
    .slice(0, -NOTES)
    .filter((i) => !ranges.includes(i) && !ranges.includes(i - 1));
  const identifying = shown.filter((i) => !ranges.includes(i + 1));
  const doubts = new Map(varying.map((cell) => [`${cell.row} ${cell.column}`, cell]));
  const kindOf = (/** @type {number} */ i) => isNumeric(types[i] ?? "") && "numeric";
  const lines = rows.map((row, number) => {
    const explain = (/** @type {string | null} */ column) => () =>
      actions.explain(
        identifying.map((i) => row[i] ?? null),
        column,
      );
    const cells = shown.map((i) => {
      const doubt = doubts.get(`${number} ${i}`);
      // A cell that does not vary has its value wherever the row is, if not in the one resolution.
      if (!doubt)
        return html("td", { class: kindOf(i) }, shortened(row[identifying.includes(i) ? i : i + 1]));
      const why = button(doubtOf(doubt, row), explain(columns[i] ?? null), {
        class: "link doubt",
        title: "Explain this cell",
      });
      return html("td", { class: kindOf(i) }, shortened(row[i]), " ", why);
    });
    const why = button(
      [certaintyBadge(row.at(-NOTES)), html("span", { class: "quiet" }, " why?")],
      explain(null),
      {
        class: "why",
        title: "Explain this row",
      },
    );
    return html("tr", {}, html("td", {}, why), cells);
  });
  const heads = shown.map((i) => html("th", { scope: "col", class: kindOf(i) }, columns[i]));
  const head = html("tr", {}, html("th", { scope: "col" }, "certainty"), heads);
  return scroller(
    "Report",
    html("table", { class: "answers plain" }, html("thead", {}, head), html("tbody", {}, lines)),
  );
}

/** @param {Answers} answers @param {number} page @param {Actions} actions */
export function report(answers, page, actions) {
  const varying = answers.varying ?? [];
  const legend = [
    varying.length > 0 &&
      "A cell shows its value in one resolution, and then its range over all that have the row.",
    varying.some((cell) => cell.bounded) && " ~ marks a bound, within which the true range lies.",
  ];
  return [
    ...warned(answers.warnings),
    html("div", { class: "row apart" }, html("strong", {}, reportSummary(answers)), actions.download),
    answers.rows.length > 0
      ? table(answers, actions)
      : html(
          "p",
          { class: "quiet" },
          answers.count > 0 ? "This page is past the last row." : "No resolution gives a row.",
        ),
    html("p", { class: "quiet" }, legend),
    pager("Pages", { count: answers.count, size: PAGE_ROWS, page }, (to) => actions.go({ page: to })),
  ];
}

/** @param {Dispute} dispute */
function disagreement({ open_columns: open, rivals }) {
  return open.flatMap((name, i) => {
    const standing = rivals.filter(({ fate, columns }) => fate === "disputed" && columns.includes(name));
    const values = [
      ...new Set(standing.map((rival) => rival.values[rival.columns.indexOf(name)] ?? null)),
    ].slice(0, 4);
    return [i > 0 && "; ", name, ...values.flatMap((each, k) => [k > 0 ? " or " : " is ", value(each)])];
  });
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
      html("th", { scope: "row" }, value(each.table_name), " ", value(each.key ?? each.id)),
      html("td", {}, disagreement(each)),
      hasWidth && html("td", { class: "numeric" }, shortened(each.most[0])),
    ),
  );
  const heads = ["conflict", "in doubt", ...(hasWidth ? ["takes off the width"] : [])];
  const head = html(
    "tr",
    {},
    heads.map((name) => html("th", { scope: "col" }, name)),
  );
  return html(
    "div",
    {},
    scroller(label, html("table", { class: "movers" }, html("thead", {}, head), html("tbody", {}, lines))),
    count > conflicts.length &&
      html("p", { class: "quiet" }, `These are the greatest of up to ${counted(count, "conflict")}.`),
  );
}

/** @param {CellExplanation} explanation */
export function cellExplanation({ per, row, certainty, presence, cells }) {
  const identity = per.flatMap((name, i) => [i > 0 ? ", " : " ", name, " ", value(row[i] ?? null)]);
  return [
    html("p", { class: "head" }, certaintyBadge(certainty), identity),
    conflictList(presence, "Conflicts that decide the row"),
    ...cells.flatMap((cell) => [
      html("h3", {}, cell.column),
      cell.varies
        ? html(
            "p",
            {},
            ["It is ", shortened(cell.value), " in one resolution, and "],
            [
              cell.bounded ? "is proved to lie between " : "ranges between ",
              endOf(cell.min),
              " and ",
              endOf(cell.max),
              ".",
            ],
          )
        : html("p", {}, "It is ", shortened(cell.min), " in every resolution that has the row."),
      conflictList(cell, `Conflicts that move ${cell.column}`),
    ]),
  ];
}
