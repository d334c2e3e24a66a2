// Runs the query, and explains or downloads its answers.

import { send } from "./api.js";
import { cellExplanation } from "./cells.js";
import { CHART_ROWS } from "./chart.js";
import { action, announce, button, byId, fill, html } from "./dom.js";
import { isEdited, placedProblem } from "./editor.js";
import { explanation, origin } from "./explanation.js";
import { Part } from "./part.js";
import { problem, warned } from "./problems.js";
import { RANKS, ask } from "./replies.js";
import { report, reportSummary } from "./report.js";
import { PAGE_ROWS, results, summary } from "./results.js";
import { redraw, reportChoices, semantics, state, update } from "./state.js";

/** @import { Asked } from "./replies.js" */

const answers = new Part("results");
const reasons = new Part("explanation");
const sources = new Part("origin");
const dialog = byId("dialog", HTMLDialogElement);

byId("close", HTMLElement).addEventListener("click", () => dialog.close());
dialog.addEventListener("close", () => !dialog.open && update({ explained: null }));

/** The request for all the pages. */
function wholeRequest() {
  const { query, show, only } = state.view;
  const wanted =
    show === "solution"
      ? { answers: "solution" }
      : { answers: "labelled", duplicates: show === "duplicates", only: only || null };
  return { ...semantics(), query, ...(reportChoices() ?? wanted) };
}

/** The whole reply is read first, so that a file is never a part of the answers. @param {object} request */
function downloader(request) {
  const status = html("div", { class: "row" });
  let running = new AbortController();
  const download = async () => {
    running.abort();
    const { signal } = (running = new AbortController());
    status.ariaBusy = "true";
    fill(
      status,
      html("progress", { "aria-label": "Downloading" }),
      button("Cancel", () => running.abort()),
    );
    try {
      const rows = await (await send("query", { ...request, format: "spreadsheet" }, { signal })).blob();
      // Without the byte order mark, a spreadsheet takes the file for its own legacy encoding.
      const url = URL.createObjectURL(new Blob(["\ufeff", rows], { type: rows.type }));
      html("a", { href: url, download: "answers.csv" }).click();
      setTimeout(() => URL.revokeObjectURL(url), 60_000);
      fill(status);
    } catch (error) {
      if (signal !== running.signal) return;
      fill(status, !signal.aborted && problem(error));
    }
    status.ariaBusy = null;
    redraw();
  };
  return html("div", { class: "row download" }, status, action("Download CSV", download));
}

/** @param {Schema} schema */
export function drawResults(schema) {
  const { query, page, chart, show } = state.view;
  const hasQuery = query.trim() !== "";
  byId("edited", HTMLElement).hidden = !hasQuery || !isEdited();
  if (!hasQuery) return answers.clear();
  const request = wholeRequest();
  const size = chart && show === "ranges" ? CHART_ROWS : PAGE_ROWS;
  const part = { format: "text", offset: (page - 1) * size, limit: size };
  /** @type {Asked<Answers>} */
  const asked = ask("answers", "query", { ...request, ...part }, { rank: RANKS.answers, run: state.runs });
  const width = answers.element.clientWidth;
  answers.showReply(
    asked,
    [chart, chart && width, schema.warnings.join("\n")],
    (reply) => {
      announce(reply.per ? reportSummary(reply) : summary(reply));
      const setting = { download: downloader(request), before: asked.first ?? reply, size, width };
      return [...warned(reply.warnings, schema.warnings), ...(reply.per ? report : results)(reply, setting)];
    },
    (error) => placedProblem(error, query),
  );
  if (isEdited()) answers.markOutdated(true);
}

/** @param {Schema} schema */
export function drawExplanation({ peer }) {
  const { explained } = state;
  if (dialog.open !== (explained !== null)) dialog[explained ? "showModal" : "close"]();
  if (!explained?.per) sources.clear();
  if (!explained) return reasons.clear();
  const { row, per, column } = explained;
  const { query } = state.view;
  /** @type {Asked<Explanation>} */
  const rows = ask("explanation", "explain", { query, row, columns: per });
  if (!per) return reasons.showReply(rows, [], (reply) => explanation(reply, peer));
  reasons.showReply(ask("cells", "cells", { ...wholeRequest(), row, column }), [], cellExplanation);
  // A report answers queries that are too hard to follow row by row, which is then no fault.
  sources.showReply(
    rows,
    [],
    (reply) => [...origin(reply, peer), ...warned(reply.stops)],
    (error) =>
      html(
        "details",
        { class: "quiet" },
        html("summary", {}, "Its rows cannot be followed."),
        problem(error),
      ),
  );
}
