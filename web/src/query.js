// Runs the query, and explains or downloads its answers.

import { ask, send } from "./api.js";
import { announce, button, byId, html } from "./dom.js";
import { box, placedProblem } from "./editor.js";
import { explanation } from "./explanation.js";
import { Panel } from "./panel.js";
import { cellExplanation, report, reportChoices, reportSummary } from "./report.js";
import { PAGE_ROWS, results, summary } from "./results.js";

/** @import { View } from "./address.js" */

const answers = new Panel(byId("results", HTMLElement));
const reasons = new Panel(byId("explanation", HTMLElement));
const dialog = byId("dialog", HTMLDialogElement);

/** @type {Answers | null} */
let first = null;

byId("close", HTMLElement).addEventListener("click", () => dialog.close());
dialog.addEventListener("close", () => !dialog.open && reasons.clear());

/** The whole reply is read first, so that a file is never a part of the answers. @param {object} request */
function downloader(request) {
  const status = html("div", { class: "beside" });
  const panel = new Panel(status);
  const download = () =>
    panel.load(async (signal) => {
      const response = await send("query", { ...request, format: "spreadsheet" }, signal);
      const url = URL.createObjectURL(await response.blob());
      html("a", { href: url, download: "answers.csv" }).click();
      setTimeout(() => URL.revokeObjectURL(url), 60_000);
      return null;
    });
  return html("div", { class: "row" }, status, button("Download CSV", download));
}

/**
 * @param {View} view
 * @param {string} peer
 * @param {(change: Partial<View>) => void} go
 * @param {boolean} isAfterDecision Ranges are then shown beside what they were.
 */
export function showAnswers(view, peer, go, isAfterDecision) {
  const { query, repair, trust, show, only, page } = view;
  dialog.close();
  box.ariaInvalid = null;
  if (!isAfterDecision) first = null;
  if (query.trim() === "") return answers.clear();

  /** @param {(string | null)[]} row */
  const explain = (row) => {
    reasons.clear();
    dialog.showModal();
    reasons.load(async (signal) =>
      explanation(await ask("explain", { query, repair, trust, row }, signal), peer),
    );
  };
  const wanted =
    show === "solution"
      ? { answers: "solution" }
      : { answers: "labelled", duplicates: show === "duplicates", only: only || null };
  const request = { query, repair, trust, ...(reportChoices(view) ?? wanted) };
  /** @param {(string | null)[]} row @param {string | null} column */
  const explainCells = (row, column) => {
    reasons.clear();
    dialog.showModal();
    reasons.load(async (signal) => cellExplanation(await ask("cells", { ...request, row, column }, signal)));
  };
  answers.load(
    async (signal) => {
      /** @type {Answers} */
      const reply = await ask(
        "query",
        { ...request, format: "text", offset: (page - 1) * PAGE_ROWS, limit: PAGE_ROWS },
        signal,
      );
      if (reply.per) {
        announce(reportSummary(reply));
        return report(reply, page, { explain: explainCells, go, download: downloader(request) });
      }
      announce(summary(reply));
      first ??= reply;
      return results(reply, view, { explain, go, download: downloader(request), before: first });
    },
    (error) => placedProblem(error, query),
  );
}
