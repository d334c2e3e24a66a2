// How numbers, values and states are shown.

import { html } from "./dom.js";

const LONGEST_TEXT = 60;

export const SIGNS = {
  certain: "✓",
  clean: "✓",
  disputed: "≠",
  impossible: "✕",
  inconsistent: "✕",
  unreachable: "⊘",
  unknown: "?",
};

/** @param {number} count */
export function number(count) {
  return count.toLocaleString("en");
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A sign and a word, so that colour is never all. @param {keyof SIGNS} state @param {string} text */
export function badge(state, text = state) {
  return html(
    "span",
    { class: `badge ${state}` },
    html("span", { "aria-hidden": true }, `${SIGNS[state]} `),
    text,
  );
}

/** @param {string} digits Those of a number. */
export function withoutZeros(digits) {
  return /^-?\d+\.\d+$/.test(digits) ? digits.replace(/\.?0*$/, "") : digits;
}

/** @param {string} type */
export function isNumeric(type) {
  return /^(integer|double|decimal)/.test(type);
}

/** Isolated, so that right-to-left text cannot reorder what stands beside it. @param {Cell} cell */
export function value(cell) {
  if (cell === null || cell === "")
    return html("span", { class: "nothing" }, cell === null ? "null" : "empty");
  return html("bdi", { class: "value" }, String(cell));
}

/** A long text begins shortly before it differs from its rivals, which would else look the same. @param {Cell} cell @param {Cell[]} rivals */
export function excerpt(cell, rivals = []) {
  const letters = typeof cell === "string" ? [...cell] : [];
  if (letters.length <= LONGEST_TEXT) return cell;
  const shared = rivals
    .filter((rival) => typeof rival === "string" && rival !== cell)
    .map((rival) => [...String(rival)])
    .map(
      (other) =>
        (letters.findIndex((letter, i) => letter !== other[i]) + letters.length + 1) % (letters.length + 1),
    );
  const start = Math.max(0, Math.max(0, ...shared) - LONGEST_TEXT / 3);
  const end = start + LONGEST_TEXT;
  return `${start > 0 ? "…" : ""}${letters.slice(start, end).join("")}${end < letters.length ? "…" : ""}`;
}

/** The excerpt, with a button that opens the whole. @param {Cell} cell @param {Cell[]} rivals */
export function shortened(cell, rivals = []) {
  const short = excerpt(cell, rivals);
  const shown = value(short);
  if (short === cell) return shown;
  const toggle = html("button", { type: "button", class: "link more", "aria-expanded": "false" }, "more");
  toggle.addEventListener("click", (event) => {
    event.stopPropagation();
    const opens = toggle.ariaExpanded === "false";
    [shown.textContent, toggle.textContent] = opens ? [String(cell), "less"] : [String(short), "more"];
    toggle.ariaExpanded = String(opens);
  });
  return html("span", {}, shown, " ", toggle);
}

/** A cell of a result, which comes as text. @param {string | null | undefined} cell @param {string | undefined} type */
export function typed(cell = null, type = "") {
  return cell !== null && isNumeric(type) ? value(withoutZeros(cell)) : shortened(cell);
}

/** @param {import("./dom.js").Child[]} items @param {string} between */
export function joined(items, between) {
  return items.flatMap((item, i) => (i > 0 ? [between, item] : [item]));
}

/** The text as a constant of SQL, whatever it holds. @param {string} text */
export function literal(text) {
  return `'${text.replaceAll("'", "''")}'`;
}

/** The name as SQL takes it, whatever it holds. @param {string} name */
export function quoted(name) {
  return `"${name.replaceAll('"', '""')}"`;
}

/** @param {Citation} citation */
export function cited(citation) {
  return [html("code", {}, citation.text), html("span", { class: "quiet" }, ` line\u00a0${citation.line}`)];
}

/** @param {string} state That of a conflict. */
export function stateBadge(state) {
  return badge(state === "open" ? "disputed" : "clean", state);
}

/** @param {Decision} decision */
export function decisionWords({ id, time, author, note }) {
  return [
    `decision ${id} of ${time}`,
    ...(author ? [" by ", value(author)] : []),
    ...(note ? [": ", value(note)] : []),
  ];
}

/** Those in which the query has any doubt. @param {Impact} impact */
export function measuresOf(impact) {
  return impact.measures
    .map(({ column, total }, index) => ({ index, name: column ?? "disputed answers", total }))
    .filter(({ total }) => Number(total) !== 0);
}
