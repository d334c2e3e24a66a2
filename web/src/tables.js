// What becomes of each table's rows.

import { button, html } from "./dom.js";
import { factLine } from "./facts.js";
import { cited, counted, number } from "./words.js";

const FATES = /** @type {const} */ ([
  ["certain", "Stored, and kept however the conflicts are resolved"],
  ["imported", "Not stored, but added however the conflicts are resolved"],
  ["disputed", "There under some resolutions only"],
  ["deleted", "Stored, but removed however the conflicts are resolved"],
]);

/** @param {TableReport} table @param {(name: string) => void} open */
export function tableBar(table, open) {
  const bar = html("div", { class: "bar", "aria-hidden": true });
  const legend = html("ul", { class: "legend" });
  for (const [fate, meaning] of FATES) {
    const count = table[fate] ?? 0;
    const part = html("span", { class: `fate ${fate}` });
    part.style.flexGrow = String(count);
    if (count > 0) bar.append(part);
    legend.append(
      html(
        "li",
        { title: meaning, class: count === 0 && "quiet" },
        html("span", { class: `fate ${fate}` }),
        `${number(count)} ${fate}`,
      ),
    );
  }
  const notes = [
    table.merged > 0 && `${counted(table.merged, "repeat")} ${table.keeps_duplicates ? "besides" : "merged"}`,
    table.dropped > 0 && `${number(table.dropped)} dropped`,
    table.overruled > 0 && `${number(table.overruled)} overruled`,
    table.mended > 0 && `${number(table.mended)} mended`,
    table.joined > 0 && `${number(table.joined)} joined to others`,
  ];
  return html(
    "div",
    { class: "table", role: "group", "aria-label": table.name },
    html(
      "div",
      { class: "row apart" },
      button(table.name, () => open(table.name), { class: "link", title: "Show its rows" }),
      html(
        "span",
        { class: "quiet" },
        [counted(table.rows, "stored row"), ...notes].filter(Boolean).join(", "),
      ),
    ),
    bar,
    legend,
  );
}

/** @param {string} peer @param {Conflict} conflict @param {(() => void) | null} soften */
export function inconsistency(peer, conflict, soften) {
  return html(
    "div",
    { class: "problem" },
    html("strong", {}, `${peer} is inconsistent, so it has no answers.`),
    html(
      "p",
      {},
      "These constraints and trusted rows cannot hold together. They can if any one is left out.",
    ),
    html(
      "ul",
      { class: "plain" },
      conflict.constraints.map((citation) => html("li", {}, cited(citation))),
      conflict.rows.map((row) => html("li", {}, factLine(row))),
    ),
    soften && button("Let trusted rows give way", soften),
  );
}
