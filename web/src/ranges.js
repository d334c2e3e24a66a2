// The least and the greatest value of an aggregate, as text and as a stretch on a common scale.

import { html } from "./dom.js";
import { value } from "./words.js";

/** @param {string} type */
export function isNumeric(type) {
  return /^(integer|double|decimal)/.test(type);
}

/** Returns what draws one row's range. @param {Answers} answers @param {number} column */
export function rangeDrawer(answers, column) {
  const ends = answers.rows
    .flatMap((row) => row.slice(column, column + 2))
    .map(Number)
    .filter(Number.isFinite);
  const [least, most] = [Math.min(0, ...ends), Math.max(0, ...ends)];
  /** @param {number} end */
  const share = (end) => (100 * (end - least)) / (most - least || 1);

  return (/** @type {(string | null)[]} */ row) => {
    const [low = null, high = null] = row.slice(column, column + 2);
    const text = html("span", { class: "ends" }, value(low), low !== high && [" to ", value(high)]);
    const [from, to] = [share(Number(low ?? NaN)), share(Number(high ?? NaN))];
    if (!isNumeric(answers.types[column] ?? "") || !Number.isFinite(from + to)) return text;
    const stretch = html("span", { class: low === high ? "stretch exact" : "stretch" });
    stretch.style.left = `${from}%`;
    stretch.style.width = `${to - from}%`;
    return html(
      "span",
      { class: "range" },
      html("span", { class: "scale", "aria-hidden": true }, stretch),
      text,
    );
  };
}
