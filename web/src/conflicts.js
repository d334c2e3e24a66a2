// The list of conflicts, and the one that is opened from it.

import { Refused } from "./api.js";
import { showDispute } from "./dispute.js";
import { announce, button, byId, html, scroller } from "./dom.js";
import { PAGE_CONFLICTS, impactOn, rankedConflicts, sortedConflicts } from "./listing.js";
import { pager } from "./pager.js";
import { Panel, problem } from "./panel.js";
import { reportChoices } from "./report.js";
import { counted, measuresOf, number, stateBadge, value } from "./words.js";

/** @import { Listed, Listing } from "./listing.js" */

const list = new Panel(byId("conflicts", HTMLElement));
const search = byId("search", HTMLInputElement);
const state = byId("state", HTMLSelectElement);
const order = byId("order", HTMLSelectElement);

/** @param {Listed} conflict @param {number} measure */
function gainCell({ least = [], most = [] }, measure) {
  const [low = null, high = null] = [least[measure], most[measure]];
  return html("td", { class: "numeric" }, value(low), low !== high && [" to ", value(high)]);
}

/** @param {KeyboardEvent} event */
function stepByArrow(event) {
  const line = event.target instanceof Element ? event.target.closest("tr") : null;
  const next = { ArrowDown: line?.nextElementSibling, ArrowUp: line?.previousElementSibling }[event.key];
  if (!next) return;
  event.preventDefault();
  next.querySelector("button")?.focus();
}

/** @param {Listing} listing @param {string} opened @param {(conflict: Listed) => void} open */
function table({ conflicts, impact }, opened, open) {
  const measures = impact ? measuresOf(impact) : [];
  const lines = conflicts.map((each) =>
    html(
      "tr",
      { "aria-current": each.id === opened },
      html(
        "th",
        { scope: "row" },
        button(each.key === null ? each.id : value(each.key), () => open(each), {
          class: "link",
          title: each.constraint_name,
          "data-key": each.id,
        }),
      ),
      html("td", {}, value(each.table_name)),
      html("td", { class: "numeric" }, number(each.size)),
      html("td", {}, each.columns.join(", ")),
      impact ? measures.map(({ index }) => gainCell(each, index)) : html("td", {}, stateBadge(each.state)),
    ),
  );
  const heads = ["key", "table", "rivals", "differ in", ...(impact ? [] : ["state"])];
  const body = html("tbody", {}, lines);
  body.addEventListener("keydown", stepByArrow);
  const head = html(
    "tr",
    {},
    heads.map((name) => html("th", { scope: "col", class: name === "rivals" && "numeric" }, name)),
    measures.map(({ name }) => html("th", { scope: "col", class: "numeric" }, `takes from ${name}`)),
  );
  return scroller("List of conflicts", html("table", { class: "conflicts" }, html("thead", {}, head), body));
}

/** @param {Listing} listing */
function summary({ count, impact }) {
  if (!impact) return `${counted(count, "conflict")}.`;
  const doubts = measuresOf(impact).map(({ index, name, total }) =>
    impact.measures[index]?.column === null
      ? counted(Number(total), "disputed answer")
      : impact.measures[index]?.counts_cells
        ? `${counted(Number(total), "varying cell")} in ${name}`
        : `a width of ${total} in ${name}`,
  );
  if (doubts.length === 0) return "Nothing in this query is in doubt.";
  const shown = impact.conflicts.length;
  const part = impact.count > shown ? `; the first ${number(shown)} can be listed and searched` : "";
  return `This query has ${doubts.join(" and ")}. ${counted(impact.count, "conflict")} would take some of that away${part}.`;
}

export class Conflicts {
  #schema;
  #renew;
  /** @type {Choices} */
  #choices;
  #query = "";
  /** @type {ReturnType<typeof reportChoices>} */
  #report = null;
  #page = 1;
  #opened = "";
  /** @type {Impact | null} */
  #impact = null;

  /** `renew` shows everything again, since a decision has changed it. @param {Schema} schema @param {() => void} renew */
  constructor(schema, renew) {
    this.#schema = this.#choices = schema;
    this.#renew = renew;
    const restart = () => this.#list(1);
    let typing = 0;
    search.addEventListener("input", () => {
      clearTimeout(typing);
      typing = setTimeout(restart, 250);
    });
    byId("find", HTMLFormElement).addEventListener("submit", (event) => {
      event.preventDefault();
      clearTimeout(typing);
      restart();
    });
    for (const select of [state, order]) select.addEventListener("change", restart);
  }

  /** @param {import("./address.js").View} view @param {boolean} hasChanged Whether the rows may be others. */
  follow({ repair, trust, query, show, per }, hasChanged) {
    const report = reportChoices({ show, per });
    const isNewQuery = query !== this.#query || JSON.stringify(report) !== JSON.stringify(this.#report);
    this.#report = report;
    this.#choices = { repair, trust };
    this.#query = query;
    if (hasChanged || isNewQuery) this.#impact = null;
    if (isNewQuery && order.value === "impact") this.#list(1);
    else if (hasChanged) this.#list(this.#page);
    if (this.#opened && (hasChanged || isNewQuery)) this.#showOpened(false);
  }

  /** @param {boolean} takesFocus */
  #showOpened(takesFocus) {
    showDispute(this.#opened, {
      schema: this.#schema,
      choices: this.#choices,
      impact: this.#impact,
      takesFocus,
      renew: this.#renew,
    });
  }

  /** @param {Listed} conflict */
  #open({ id }) {
    this.#opened = id;
    for (const line of document.querySelectorAll(".conflicts tbody tr"))
      line.ariaCurrent = line.querySelector("button")?.dataset.key === id ? "true" : null;
    this.#showOpened(true);
  }

  /** @param {number} page */
  #list(page) {
    this.#page = page;
    const filter = { search: search.value.trim(), state: state.value, order: order.value, page };
    const isRanked = (state.disabled = filter.order === "impact");
    list.load(
      async (signal) => {
        if (isRanked && this.#query.trim() === "")
          return html("p", { class: "quiet" }, "Run a query, to see which conflicts bear on it.");
        const listing = isRanked
          ? rankedConflicts(
              (this.#impact ??= await impactOn({ ...this.#choices, ...this.#report }, this.#query, signal)),
              filter,
            )
          : await sortedConflicts(this.#choices, filter, signal);
        if (search.form?.contains(document.activeElement)) announce(summary(listing));
        return [
          html("p", { class: "tally" }, summary(listing)),
          listing.conflicts.length > 0 && table(listing, this.#opened, (each) => this.#open(each)),
          pager("Pages of conflicts", { count: listing.count, size: PAGE_CONFLICTS, page }, (to) =>
            this.#list(to),
          ),
        ];
      },
      (error) =>
        error instanceof Refused && error.reply.status === "inconsistent"
          ? html("p", { class: "quiet" }, "An inconsistent peer has none to list.")
          : problem(error),
    );
  }
}
