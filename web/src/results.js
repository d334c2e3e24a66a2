// One page of a query's answers.

import { action, button, html, scroller, table } from "./dom.js";
import { pager } from "./pager.js";
import { rangeDrawer } from "./ranges.js";
import { go, state, update } from "./state.js";
import { badge, counted, isNumeric, number, typed } from "./words.js";

export const PAGE_ROWS = 25;

/**
 * @typedef {object} Setting
 * @property {Node} download
 * @property {Answers} before The same page as it was before any decision.
 * @property {number} size The rows of a page.
 * @property {number} width That of the space for it, in pixels.
 */

/** The frame in which the heads and the key stay in view. @param {string} label @param {HTMLElement} content */
export function resultFrame(label, content) {
  const frame = scroller(label, content, {
    of: `${state.view.show} ${state.view.query}`,
    page: state.view.page,
  });
  frame.classList.add("result");
  return frame;
}

/** @param {HTMLElement} label @param {() => void} explain @param {string} title */
export function whyButton(label, explain, title) {
  return action([label, html("span", { class: "quiet" }, " why?")], explain, { class: "why", title });
}

/** @param {Answers} answers @param {number} size */
export function resultPager({ count }, size) {
  return pager("Pages", { count, size, page: state.view.page }, (page) => go({ page }));
}

/** The two columns of a range become one. The label is left out. @param {Answers} answers @param {Answers} before */
function columnsOf(answers, before) {
  return answers.columns.slice(0, answers.one_solution ? undefined : -1).flatMap((name, i) => {
    if (answers.ranges.includes(i - 1)) return [];
    if (answers.ranges.includes(i))
      return [{ name: name.replace(/_min$/, ""), kind: "", draw: rangeDrawer(answers, i, before) }];
    const draw = (/** @type {(string | null)[]} */ row) => typed(row[i], answers.types[i]);
    const kinds = [isNumeric(answers.types[i] ?? "") && "numeric", i === 0 && "key"];
    return [{ name, kind: kinds.filter(Boolean).join(" "), draw }];
  });
}

/** @param {(string | null)[]} row @param {HTMLElement[]} cells */
function labelledLine(row, cells) {
  const explain = () => update({ explained: { row: row.slice(0, -1) } });
  const why = whyButton(
    badge(row.at(-1) === "certain" ? "certain" : "disputed"),
    explain,
    "Explain this answer",
  );
  const line = html("tr", {}, html("td", { class: "certainty" }, why), cells);
  line.addEventListener("click", (event) => {
    const isSelecting = getSelection()?.type === "Range" && line.contains(getSelection()?.anchorNode ?? null);
    if (!isSelecting && event.target instanceof Node && !why.contains(event.target)) why.click();
  });
  return line;
}

/** @param {Answers} answers @param {Answers} before */
function answerTable(answers, before) {
  const columns = columnsOf(answers, before);
  const isLabelled = !answers.one_solution;
  const lines = answers.rows.map((row) => {
    const cells = columns.map((column) => html("td", { class: column.kind }, column.draw(row)));
    return isLabelled ? labelledLine(row, cells) : html("tr", {}, cells);
  });
  const heads = [...(isLabelled ? [{ name: "certainty", kind: "certainty" }] : []), ...columns];
  const names = heads.map(({ name }) => html("span", {}, name));
  return resultFrame(
    "Answers",
    table(names, lines, { class: isLabelled ? "answers" : "answers plain" }, (i) => heads[i]?.kind ?? false),
  );
}

/** @param {Answers} answers */
function filters(answers) {
  /** @param {string} label @param {number} count */
  const filter = (label, count) =>
    button(`${number(count)} ${label || "possible"}`, () => go({ page: 1, only: label }), {
      "aria-pressed": String(state.view.only === label),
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

/** @param {Answers} answers */
function withoutRows({ count, one_solution: isOne }) {
  if (count > 0) return "This page is past the last answer.";
  return isOne ? "It gives no rows." : `There are no ${state.view.only || "possible"} answers.`;
}

/** @param {Answers} answers @param {Setting} setting */
export function results(answers, { download, before, size }) {
  const said = html("strong", {}, summary(answers));
  if (columnsOf(answers, before).length === 0) {
    const why = action("Why?", () => update({ explained: { row: [] } }));
    return [html("p", { class: "row" }, said, !answers.one_solution && why)];
  }
  return [
    html("div", { class: "row apart" }, answers.one_solution ? said : filters(answers), download),
    answers.rows.length > 0
      ? answerTable(answers, before)
      : html("p", { class: "quiet" }, withoutRows(answers)),
    answers.ranges.length > 0 &&
      html(
        "p",
        { class: "quiet" },
        "A range runs from the least to the greatest value over all resolutions. The label says whether the group is always listed.",
      ),
    resultPager(answers, size),
  ];
}
