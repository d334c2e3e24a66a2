// The peers, tables and constraints, under the chosen options.

import { constraint } from "./constraints.js";
import { html } from "./dom.js";
import { choose, openTable } from "./editor.js";
import { graph } from "./graph.js";
import { Part } from "./part.js";
import { warned } from "./problems.js";
import { RANKS, ask } from "./replies.js";
import { state, update } from "./state.js";
import { inconsistency, tableBar } from "./tables.js";

/** @import { Asked } from "./replies.js" */

const MORE_SAMPLES = [20, 100];
const LAST = { rank: RANKS.overview };

const peers = new Part("peers");
const tables = new Part("tables");
const constraints = new Part("constraints");

/** @param {Asked<Check>} check @param {Schema} schema */
function drawTables(check, schema) {
  if (check.current?.peers[0].consistent === false) {
    const soften = (state.view.trust || schema.trust) === "hard" ? () => choose({ trust: "soft" }) : null;
    /** @type {Asked<Conflict>} */
    const reason = ask("inconsistency", "explain", {}, LAST);
    tables.showReply(reason, [], (conflict) => inconsistency(schema.peer, conflict, soften));
    return;
  }
  tables.showReply(check, [schema.warnings.join("\n")], ({ peers: [report], warnings }) =>
    report.tables.length === 0
      ? html("p", { class: "quiet" }, "This peer shares no tables.")
      : [...report.tables.map((table) => tableBar(table, openTable)), ...warned(warnings, schema.warnings)],
  );
}

/** @param {Schema} schema */
export function drawOverview(schema) {
  peers.showReply(ask("peers", "peers", {}, LAST), [], graph);
  /** @type {Asked<Check>} */
  const check = ask("check", "check", { limit: state.samples }, LAST);
  drawTables(check, schema);
  const samples = MORE_SAMPLES.find((count) => count > state.samples);
  constraints.showReply(check, [], ({ peers: [report] }) =>
    report.constraints.length === 0
      ? html("p", { class: "quiet" }, "There are none to show.")
      : report.constraints.map((each, index) =>
          constraint(each, index, samples ? () => update({ samples }) : null),
        ),
  );
}
