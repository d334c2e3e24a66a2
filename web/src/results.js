// One page of a query's answers.

import { button, html, scroller } from "./dom.js";
import { pager } from "./pager.js";
import { isNumeric, rangeDrawer } from "./ranges.js";
import { badge, counted, number, value, warned } from "./words.js";

export const PAGE_ROWS = 25;

/**
 * @typedef {object} Actions
 * @property {(row: (string | null)[]) => void} explain
 * @property {(change: { page: number, only?: string }) => void} go
 * @property {Node} download
 * @property {Answers | null} before The same page as it was before any decision.
 */

/** The two columns of a range become one. The label is left out. @param {Answers} answers @param {Answers | null} before */
function columnsOf(answers, before = null) {
  return answers.columns.slice(0, answers.one_solution ? undefined : -1).flatMap((name, i) => {
    if (answers.ranges.includes(i - 1)) return [];
    if (answers.ranges.includes(i))
      return [{ name: name.replace(/_min$/, ""), kind: "", draw: rangeDrawer(answers, i, before) }];
    const draw = (/** @type {(string | null)[]} */ row) => value(row[i] ?? null);
    return [{ name, kind: isNumeric(answers.types[i] ?? "") ? "numeric" : "", draw }];
  });
}

/** @param {(string | null)[]} row @param {HTMLElement[]} cells @param {Actions} actions */
function labelledLine(row, cells, actions) {
  const label = row.at(-1) === "certain" ? "certain" : "disputed";
  const why = html(
    "button",
    { type: "button", class: "why", title: "Explain this answer" },
    badge(label),
    html("span", { class: "quiet" }, " why?"),
  );
  const line = html("tr", {}, html("td", {}, why), cells);
  line.addEventListener("click", (event) => {
    const isSelecting =
      event.detail > 0 &&
      getSelection()?.type === "Range" &&
      line.contains(getSelection()?.anchorNode ?? null);
    if (!isSelecting) actions.explain(row.slice(0, -1));
  });
  return line;
}

/** @param {Answers} answers @param {Actions} actions */
function table(answers, actions) {
  const columns = columnsOf(answers, actions.before);
  const isLabelled = !answers.one_solution;
  const lines = answers.rows.map((row) => {
    const cells = columns.map((column) => html("td", { class: column.kind }, column.draw(row)));
    return isLabelled ? labelledLine(row, cells, actions) : html("tr", {}, cells);
  });
  const heads = columns.map((column) => html("th", { scope: "col", class: column.kind }, column.name));
  return scroller(
    "Answers",
    html(
      "table",
      { class: isLabelled ? "answers" : "answers plain" },
      html("thead", {}, html("tr", {}, isLabelled && html("th", { scope: "col" }, "certainty"), heads)),
      html("tbody", {}, lines),
    ),
  );
}

/** @param {Answers} answers @param {string} only @param {Actions} actions */
function filters(answers, only, actions) {
  /** @param {string} label @param {number} count */
  const filter = (label, count) =>
    button(`${number(count)} ${label || "possible"}`, () => actions.go({ page: 1, only: label }), {
      "aria-pressed": String(only === label),
      "data-key": `only ${label}`,
    });
  return html(
    "div",
    { class: "filters", role: "group", "aria-label": "Answers to show" },
    filter("", answers.certain + answers.disputed),
    filter("certain", answers.certain),
    filter("disputed", answers.disputed),
  );
}

/** @param {Answers} answers */
export function summary(answers) {
  if (answers.one_solution) {
    const found =
      answers.columns.length > 0 ? counted(answers.count, "row") : answers.count > 0 ? "Yes" : "No";
    return `${found} in one resolution of the conflicts. This is not certain.`;
  }
  if (answers.columns.length > 1)
    return `${counted(answers.certain, "certain answer")}, ${number(answers.disputed)} disputed.`;
  if (answers.certain > 0) return "Yes, however the conflicts are resolved.";
  return answers.disputed > 0
    ? "That depends on how the conflicts are resolved."
    : "No, however the conflicts are resolved.";
}

/** @param {Answers} answers @param {{ page: number, only: string }} view @param {Actions} actions */
export function results(answers, { page, only }, actions) {
  const said = html("strong", {}, summary(answers));
  if (columnsOf(answers).length === 0) {
    return [
      ...warned(answers.warnings),
      html("p", { class: "row" }, said, !answers.one_solution && button("Why?", () => actions.explain([]))),
    ];
  }
  return [
    ...warned(answers.warnings),
    html(
      "div",
      { class: "row apart" },
      answers.one_solution ? said : filters(answers, only, actions),
      actions.download,
    ),
    answers.rows.length > 0
      ? table(answers, actions)
      : html(
          "p",
          { class: "quiet" },
          answers.count > 0
            ? "This page is past the last answer."
            : answers.one_solution
              ? "It gives no rows."
              : `There are no ${only || "possible"} answers.`,
        ),
    answers.ranges.length > 0 &&
      html(
        "p",
        { class: "quiet" },
        "A range runs from the least to the greatest value over all resolutions. The label says whether the group is always listed.",
      ),
    pager("Pages", { count: answers.count, size: PAGE_ROWS, page }, (to) => actions.go({ page: to })),
  ];
}
