// One decision: who decided what, and the way to take it back.

import { action, html } from "./dom.js";
import { state, update } from "./state.js";
import { counted, joined, shortened, value } from "./words.js";
import { markOf, undo } from "./writes.js";

const MOST_NUMBERS = 5;

/** A recorded row lacks the columns that were added since, and has a decimal as text. @param {Fact} row @param {Fact} recorded */
function standsFor(row, recorded) {
  const isSame = (/** @type {Cell | undefined} */ own, /** @type {Cell | undefined} */ other) =>
    own === other || (typeof own === "number" && other !== null && own === Number(other));
  return (
    row.table === recorded.table &&
    row.peer === recorded.peer &&
    recorded.columns.every((name, i) => isSame(row.values[row.columns.indexOf(name)], recorded.values[i]))
  );
}

/** As in "rival 2", or "60 rows". @param {Fact[]} rows @param {Dispute | undefined} dispute */
function numbered(rows, dispute) {
  if (!dispute || rows.length > MOST_NUMBERS) return counted(rows.length, "row");
  const numbers = rows.map((recorded) => dispute.rivals.findIndex((row) => standsFor(row, recorded)) + 1);
  if (numbers.includes(0)) return counted(rows.length, "row");
  return `${rows.length === 1 ? "rival" : "rivals"} ${numbers.join(", ")}`;
}

/** Someone else's takes a second click, on another button. @param {Decision} decision @param {string} verb */
function undoButtons(decision, verb) {
  const mark = `${markOf(decision)} ${decision.conflict}`;
  const whose = decision.author ? `the decision of ${decision.author}` : "this decision";
  const key = { "data-key": `undo ${mark}` };
  if (state.confirming === mark)
    return [
      action("Leave it", () => update({ confirming: "" }), key),
      action(`Yes, take back ${whose}`, () => undo(decision)),
    ];
  const isOwn = state.made.has(markOf(decision));
  return [
    action(isOwn ? verb : `${verb}…`, () => (isOwn ? undo(decision) : update({ confirming: mark })), {
      ...key,
      title: `Takes back ${whose}`,
    }),
  ];
}

/** @param {Decision} decision @param {{ mayUndo: boolean, dispute?: Dispute }} setting */
export function decisionLine(decision, { mayUndo, dispute }) {
  const { id, time, author, note, keep, drop, picks_values: picksValues } = decision;
  const deeds = [
    keep && `kept ${numbered([keep], dispute)}`,
    `${picksValues ? "outvoted" : "dropped"} ${numbered(drop, dispute)}`,
  ];
  return html(
    "div",
    { class: "row decision" },
    html(
      "span",
      {},
      author ? value(author) : "Someone",
      " ",
      joined(deeds.filter(Boolean), " and "),
      note && [": ", shortened(note)],
      html("span", { class: "quiet" }, ` decision ${id} of ${time}`),
    ),
    mayUndo && undoButtons(decision, decision.stale ? "Remove" : "Undo"),
  );
}
