// How numbers, values and states are shown.

import { html } from "./dom.js";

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

/** Isolated, so that right-to-left text cannot reorder what stands beside it. @param {Cell} cell */
export function value(cell) {
  if (cell === null || cell === "")
    return html("span", { class: "nothing" }, cell === null ? "null" : "empty");
  return html("bdi", { class: "value" }, String(cell));
}

/** The name as SQL takes it, whatever it holds. @param {string} name */
export function quoted(name) {
  return `"${name.replaceAll('"', '""')}"`;
}

/** @param {Citation} citation */
export function cited(citation) {
  return [html("code", {}, citation.text), html("span", { class: "quiet" }, ` line\u00a0${citation.line}`)];
}

/** @param {string[]} warnings */
export function warned(warnings) {
  return warnings.map((warning) => html("p", { class: "warning" }, html("strong", {}, "Warning: "), warning));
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
