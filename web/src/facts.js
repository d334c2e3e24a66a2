// Rows of tables: one on a line, or rivals side by side.

import { html, scroller } from "./dom.js";
import { number, shortened, value } from "./words.js";

const MOST_COLUMNS = 7;

/** @param {Fact} fact */
function tableOf(fact) {
  return `${fact.peer}.${fact.table}`;
}

/** Its file's name and line. The whole path is in the tooltip. @param {Fact} fact */
export function sourceOf(fact) {
  return (
    fact.source !== null &&
    html(
      "span",
      { class: "quiet source", title: fact.source },
      fact.source.replace(/^.*\/(?=[^/]*:\d+$)/, ""),
    )
  );
}

/** Of a wide row, the first columns and those that matter. @param {Fact} fact @param {boolean} onlyInvolved */
function shownColumns(fact, onlyInvolved) {
  const leading = fact.columns.length <= MOST_COLUMNS ? MOST_COLUMNS : 2;
  return [...fact.columns.keys()].filter((i) => fact.involved.includes(i) || (!onlyInvolved && i < leading));
}

/** @param {Fact} fact @param {boolean} onlyInvolved */
export function factLine(fact, onlyInvolved = false) {
  const shown = shownColumns(fact, onlyInvolved);
  const cells = shown.map((i) =>
    html(
      "span",
      { class: fact.involved.includes(i) ? "cell involved" : "cell" },
      html("span", { class: "quiet" }, `${fact.columns[i]} `),
      (fact.involved.includes(i) ? value : shortened)(fact.values[i] ?? null),
    ),
  );
  return html(
    "div",
    { class: "fact" },
    html("strong", {}, tableOf(fact)),
    cells,
    shown.length < fact.columns.length && "…",
    sourceOf(fact),
  );
}

/**
 * A column for each rival. Cells of one name stand on one line, and are marked where they differ. So is a
 * cell that the constraint looks at and that no rival has, since a rival's column may go by another name.
 * @param {Fact[]} rows @param {number[]} backing
 */
function sideBySide(rows, backing) {
  const names = [
    ...new Set(rows.flatMap((row) => shownColumns(row, false).map((i) => row.columns[i] ?? ""))),
  ];
  /** @param {Fact} row @param {string} name */
  const cell = (row, name) => {
    const index = row.columns.indexOf(name);
    if (index < 0) return html("td");
    const own = row.values[index] ?? null;
    const others = rows.filter((other) => other !== row);
    const alike = others.filter((other) => other.columns.includes(name));
    const differs =
      alike.length > 0
        ? alike.some((other) => other.values[other.columns.indexOf(name)] !== own)
        : others.length > 0 && !others.some((other) => other.involved.some((i) => other.values[i] === own));
    const shown = shortened(
      own,
      alike.map((other) => other.values[other.columns.indexOf(name)] ?? null),
    );
    return html(
      "td",
      {},
      differs && row.involved.includes(index) ? html("mark", { title: "Differs" }, shown) : shown,
    );
  };
  const heads = rows.map((row, i) => {
    const more = (backing[i] ?? 1) - 1;
    return html(
      "th",
      { scope: "col" },
      tableOf(row),
      sourceOf(row),
      more > 0 && html("span", { class: "quiet source" }, `and ${number(more)} like it`),
    );
  });
  const table = html(
    "table",
    { class: "rivals" },
    html("thead", {}, html("tr", {}, html("td"), heads)),
    html(
      "tbody",
      {},
      names.map((name) =>
        html(
          "tr",
          {},
          html("th", { scope: "row" }, name),
          rows.map((row) => cell(row, name)),
        ),
      ),
    ),
  );
  return scroller("Rows of a violation", table);
}

/** @param {Violation} violation */
export function rivals({ rows, backing, missing }) {
  return html(
    "div",
    { class: "violation" },
    rows.length > 0 && sideBySide(rows, backing),
    missing &&
      html(
        "div",
        { class: "needs" },
        html("span", { class: "quiet" }, "This needs a row that is not stored:"),
        factLine(missing, true),
      ),
  );
}
