// The least and the greatest value of an aggregate, as text and as a stretch on a common scale.

import { html } from "./dom.js";
import { isNumeric, typed } from "./words.js";

/** What is left of a row without its ranges and its label. @param {Answers} answers @param {(string | null)[]} row */
function groupOf({ ranges }, row) {
  return JSON.stringify(row.slice(0, -1).filter((_, i) => !ranges.includes(i) && !ranges.includes(i - 1)));
}

/** A group that is listed twice cannot be followed. @param {Answers | null} answers @param {number} column */
function endsByGroup(answers, column) {
  /** @type {Map<string, (string | null)[]>} */
  const ends = new Map();
  if (!answers) return ends;
  for (const row of answers.rows) {
    const group = groupOf(answers, row);
    ends.set(group, ends.has(group) ? [] : row.slice(column, column + 2));
  }
  return ends;
}

/**
 * Returns what draws one row's range, over the outline of what it was.
 * @param {Answers} answers @param {number} column @param {Answers | null} before
 */
export function rangeDrawer(answers, column, before) {
  const earlier = endsByGroup(before, column);
  const ends = [...answers.rows, ...(before?.rows ?? [])]
    .flatMap((row) => row.slice(column, column + 2))
    .map(Number)
    .filter(Number.isFinite);
  const [least, most] = [Math.min(0, ...ends), Math.max(0, ...ends)];
  /** @param {number} end */
  const share = (end) => (100 * (end - least)) / (most - least || 1);

  /** @param {(string | null)[]} range @param {string} kind */
  const bar = ([low, high], kind) => {
    const [from, to] = [share(Number(low ?? NaN)), share(Number(high ?? NaN))];
    if (!isNumeric(answers.types[column] ?? "") || !Number.isFinite(from + to)) return null;
    const drawn = html("span", { class: low === high ? `${kind} exact` : kind });
    drawn.style.left = `${from}%`;
    drawn.style.width = `${to - from}%`;
    return drawn;
  };
  const type = answers.types[column];
  const inWords = (/** @type {(string | null)[]} */ [low = null, high = null]) =>
    low === high ? [typed(low, type)] : [typed(low, type), " to ", typed(high, type)];

  return (/** @type {(string | null)[]} */ row) => {
    const now = row.slice(column, column + 2);
    const was = earlier.get(groupOf(answers, row)) ?? [];
    const hasMoved = was.some((end, i) => end !== now[i]);
    const text = html(
      "span",
      { class: "ends" },
      inWords(now),
      hasMoved && html("span", { class: "quiet" }, " was ", inWords(was)),
    );
    const stretch = bar(now, "stretch");
    if (!stretch) return text;
    return html(
      "span",
      { class: "range" },
      html("span", { class: "scale", "aria-hidden": true }, hasMoved && bar(was, "outline"), stretch),
      text,
    );
  };
}
