// The peers, tables and constraints, under the chosen options.

import { ask } from "./api.js";
import { constraint } from "./constraints.js";
import { byId, html } from "./dom.js";
import { graph } from "./graph.js";
import { Panel } from "./panel.js";
import { inconsistency, tableBar } from "./tables.js";
import { warned } from "./words.js";

const SAMPLES = [3, 20, 100];

const peers = new Panel(byId("peers", HTMLElement));
const tables = new Panel(byId("tables", HTMLElement));
const constraints = new Panel(byId("constraints", HTMLElement));

/**
 * @param {Choices} choices
 * @param {{ openTable: (name: string) => void, soften: () => void }} actions
 */
export function showOverview(choices, actions) {
  peers.load(async (signal) => graph(await ask("peers", choices, signal)));

  // The two panels share a request, unless it failed or was cancelled.
  /** @type {Promise<Check> | null} */
  let shared = null;
  /** @param {AbortSignal} signal */
  const check = (signal) => {
    /** @returns {Promise<Check>} */
    const fresh = () => ask("check", { ...choices, limit: SAMPLES[0] }, signal);
    if (shared)
      return shared.catch((error) => (error.name === "AbortError" ? fresh() : Promise.reject(error)));
    shared = fresh();
    shared.catch(() => (shared = null));
    return shared;
  };

  tables.load(async (signal) => {
    const {
      peers: [report],
      warnings,
    } = await check(signal);
    if (!report.consistent) {
      return inconsistency(
        report.peer,
        await ask("explain", choices, signal),
        choices.trust === "hard" ? actions.soften : null,
      );
    }
    if (report.tables.length === 0) return html("p", { class: "quiet" }, "This peer shares no tables.");
    return [...report.tables.map((table) => tableBar(table, actions.openTable)), ...warned(warnings)];
  });

  /** @param {number} level */
  const showConstraints = (level) =>
    constraints.load(async (signal) => {
      /** @type {Check} */
      const reply = await (level === 0
        ? check(signal)
        : ask("check", { ...choices, limit: SAMPLES[level] }, signal));
      const reports = reply.peers[0].constraints;
      if (reports.length === 0) return html("p", { class: "quiet" }, "There are none to show.");
      const showMore = level + 1 < SAMPLES.length ? () => void showConstraints(level + 1) : null;
      return reports.map((report, index) => constraint(report, index, showMore));
    });
  showConstraints(0);
}
