// A report: one cell for a value and its range.

import { certaintyBadge, endOf } from "./cells.js";
import { chart } from "./chart.js";
import { action, button, html, table } from "./dom.js";
import { resultFrame, resultPager, whyButton } from "./results.js";
import { go, state, update } from "./state.js";
import { counted, excerpt, isNumeric, joined, typed, value, withoutZeros } from "./words.js";

/** The columns that follow those of the query. The first is the row's certainty. */
const NOTES = 3;

/** @typedef {(string | null)[]} Row */

/** A reply, by the columns of its query. Each is known by the position of its value. */
export class Report {
  #doubts;

  /** @param {Answers} answers */
  constructor(answers) {
    const { columns, types, ranges, varying = [] } = answers;
    this.answers = answers;
    this.shown = [...columns.keys()]
      .slice(0, -NOTES)
      .filter((i) => !ranges.includes(i) && !ranges.includes(i - 1));
    this.identifying = this.shown.filter((i) => !ranges.includes(i + 1));
    this.numbers = this.shown.filter((i) => ranges.includes(i + 1) && isNumeric(types[i] ?? ""));
    this.#doubts = new Map(varying.map((cell) => [`${cell.row} ${cell.column}`, cell]));
  }

  /** @param {Row} row */
  identityOf(row) {
    return this.identifying.map((i) => row[i] ?? null);
  }

  /** @param {Row} row */
  certaintyOf(row) {
    return row.at(-NOTES);
  }

  /** @param {number} row @param {number} column */
  doubtAt(row, column) {
    return this.#doubts.get(`${row} ${column}`);
  }

  /** The range or the rivals of a cell that varies. @param {VaryingCell} cell */
  inWords({ row, column, bounded, null: canBeNull, rivals = [] }) {
    const ends = this.answers.rows[row]?.slice(column + 1, column + 3) ?? [];
    const [low = null, high = null] = ends.map((end) =>
      end !== null && this.numbers.includes(column) ? withoutZeros(end) : excerpt(end, ends),
    );
    const range = low === high && low !== null ? [endOf(low)] : [endOf(low), " to ", endOf(high)];
    const values = joined(
      rivals.map((rival) => value(excerpt(rival, rivals))),
      " or ",
    );
    return html("span", {}, bounded && "~ ", rivals.length > 0 ? values : range, canBeNull && " or null");
  }

  /** @param {Row} row @param {number | null} column Null for the whole row. */
  explain(row, column) {
    const { columns, per } = this.answers;
    update({
      explained: { row: this.identityOf(row), per, column: column === null ? null : columns[column] },
    });
  }
}

/** @param {Answers} answers */
export function reportSummary({ count, per = [] }) {
  return `${counted(count, "row")}${per.length > 0 ? `, one for each ${per.join(" and ")}` : ""}.`;
}

/** @param {Report} now @param {Report} before */
function reportTable(now, before) {
  const { columns, types, rows } = now.answers;
  const earlier = new Map(before.answers.rows.map((row, i) => [JSON.stringify(before.identityOf(row)), i]));
  const isComparable = before.answers.columns.join() === columns.join();
  const kindOf = (/** @type {number} */ i) =>
    [isNumeric(types[i] ?? "") && "numeric", i === now.identifying[0] && "key"].filter(Boolean).join(" ");

  /** @param {Row} row @param {number} number @param {number} i */
  const cell = (row, number, i) => {
    const doubt = now.doubtAt(number, i);
    const range = doubt && now.inWords(doubt);
    const old = isComparable && before.doubtAt(earlier.get(JSON.stringify(now.identityOf(row))) ?? -1, i);
    const was = old && before.inWords(old);
    // A cell that does not vary has its value wherever the row is, if not in the one resolution.
    const shown = row[doubt || now.identifying.includes(i) ? i : i + 1];
    return html(
      "td",
      { class: doubt ? `${kindOf(i)} doubtful` : kindOf(i) },
      typed(shown, types[i]),
      range && [
        " ",
        action(range, () => now.explain(row, i), { class: "link doubt", title: "Explain this cell" }),
      ],
      was && was.textContent !== range?.textContent && html("span", { class: "quiet was" }, " was ", was),
    );
  };
  const lines = rows.map((row, number) => {
    const why = whyButton(
      certaintyBadge(now.certaintyOf(row)),
      () => now.explain(row, null),
      "Explain this row",
    );
    return html(
      "tr",
      {},
      html("td", { class: "certainty" }, why),
      now.shown.map((i) => cell(row, number, i)),
    );
  });
  const names = ["certainty", ...now.shown.map((i) => columns[i])].map((name) => html("span", {}, name));
  const kinds = ["certainty", ...now.shown.map(kindOf)];
  return resultFrame(
    "Report",
    table(names, lines, { class: "answers plain" }, (i) => kinds[i] ?? false),
  );
}

/** @param {Report} shown @param {number | undefined} charted */
function chartSwitch({ answers, numbers }, charted) {
  /** @param {string} label @param {number | undefined} column */
  const choice = (label, column) => {
    const name = column === undefined ? "" : answers.columns[column];
    const staysCharted = column !== undefined && charted !== undefined;
    return button(label, () => go({ chart: name, ...(!staysCharted && { page: 1 }) }), {
      "aria-pressed": String(column === charted),
      "data-key": `chart ${name}`,
    });
  };
  return html(
    "div",
    { class: "filters", role: "group", "aria-label": "Form of the result" },
    choice("Table", undefined),
    numbers.map((i) => choice(`Chart of ${answers.columns[i]}`, i)),
  );
}

/** @param {Answers} answers @param {import("./results.js").Setting} setting */
export function report(answers, { download, before, size, width }) {
  const shown = new Report(answers);
  const canChart = shown.identifying.length === 1 && shown.numbers.length > 0;
  const charted = shown.numbers.find((i) => canChart && answers.columns[i] === state.view.chart);
  const varying = answers.varying ?? [];
  const legend = [
    varying.length > 0 &&
      "A marked cell shows its value in one resolution, and then its range over all that have the row.",
    varying.some((cell) => cell.bounded) && " ~ marks a bound, within which the true range lies.",
  ];
  const drawn = () =>
    charted === undefined
      ? [reportTable(shown, new Report(before)), html("p", { class: "quiet" }, legend)]
      : chart(shown, charted, width);
  const none = answers.count > 0 ? "This page is past the last row." : "No resolution gives a row.";
  return [
    html(
      "div",
      { class: "row apart" },
      html("strong", {}, reportSummary(answers)),
      canChart && chartSwitch(shown, charted),
      download,
    ),
    ...(answers.rows.length > 0 ? drawn() : [html("p", { class: "quiet" }, none)]),
    resultPager(answers, size),
  ];
}
