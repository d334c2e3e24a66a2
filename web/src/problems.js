// Refusals and warnings. The server words them for the command, so its flags are put into the page's controls.

import { Refused } from "./api.js";
import { html } from "./dom.js";

/** @import { Children } from "./dom.js" */

/** @type {[RegExp, string][]} */
const CONTROLS = [
  [/--ranges (?=gives|settles)/, "“A value and its range in each cell”, under Show, "],
  [/with --per\b/, "under “One row for each”"],
  [/^(--per|per:) /, "“One row for each” "],
  [/--repair delta/, "the Repair “Any value may fill a gap”"],
  [/raise --timeout/, "ask for less, or have the server's time limit raised"],
  [/(raise|set) --memory-limit/, "ask for less, or have the server's memory limit changed"],
  [/ask --peer (\S+),/, "open the page of the peer $1,"],
  [/(, or add --all if none of the rows is right|; raise --limit to try more)$/, ""],
  [/credence check says why$/, "the State “Stale decisions”, under Conflicts, says why"],
  [/^credence decide lists them$/, "someone has taken it back already"],
  [/credence decide lists them$/, "the State “Stale decisions”, under Conflicts, lists them"],
  [/credence check shows why$/, "Constraints shows why"],
  [/credence explain, without a query, shows/, "Tables shows"],
  [/credence explain at that peer, without a query, shows/, "Tables, on that peer's page, shows"],
  [/credence explain on one of them/, "“why?” on one of them"],
  [/select \* from credence\.conflicts lists/, "the list has"],
  [/^look at the conflict again$/, "the conflict is now shown with that decision"],
];

/** @param {string} text */
export function inPageWords(text) {
  return CONTROLS.reduce((own, [flag, control]) => own.replace(flag, control), text);
}

/** The query has its own way to show a place, and a condition that the page has written has none. @param {Refusal} reply */
function placeOf({ file, line }) {
  if (!file || file === "query" || file.startsWith("--")) return null;
  return html("p", { class: "place" }, "In ", html("code", {}, file), line ? `, line ${line}` : "");
}

/** @param {unknown} error @param {Children[]} more */
export function problem(error, ...more) {
  const reply = error instanceof Refused ? error.reply : null;
  const message = reply?.summary ?? reply?.message ?? "The server did not answer, or its reply was cut off.";
  const hint =
    error instanceof Refused && error.code === 401 ? "Give it at the top of the page." : reply?.hint;
  return html(
    "div",
    { class: "problem", role: "alert" },
    html("strong", {}, inPageWords(message)),
    reply && placeOf(reply),
    ...more,
    hint ? html("p", {}, inPageWords(hint)) : null,
  );
}

/** @param {string[]} warnings @param {string[]} shown Those that stand at the top of the page. */
export function warned(warnings, shown = []) {
  return warnings
    .filter((warning) => !shown.includes(warning))
    .map((warning) => html("p", { class: "warning" }, html("strong", {}, "Warning: "), inPageWords(warning)));
}
