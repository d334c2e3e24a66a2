// The list of conflicts, and the ways to move through it.

import { Refused } from "./api.js";
import { drawBulk } from "./bulk.js";
import { drawDispute, openConflict } from "./dispute.js";
import { announce, button, byId, html, scroller, table } from "./dom.js";
import { drawFilters } from "./filters.js";
import { PAGE_CONFLICTS, askForListing, onPage, pageAt } from "./listing.js";
import { pager } from "./pager.js";
import { Part, focusWhenDrawn } from "./part.js";
import { problem, warned } from "./problems.js";
import { drawScorecard } from "./scorecard.js";
import { drawStale } from "./stale.js";
import { go, state, update } from "./state.js";
import { counted, excerpt, measuresOf, number, stateBadge, value } from "./words.js";

/** @import { Listed, Listing } from "./listing.js" */

const list = new Part("conflicts");

/** @param {string} id */
function openerOf(id) {
  return [...list.element.querySelectorAll("tbody th button")].find(
    (each) => each.getAttribute("data-key") === id,
  );
}

/** The conflict before or after another, and its page. @param {Listing} listing @param {string} id @param {KeyboardEvent} event */
function besideByArrow({ near, offset }, id, event) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const at = near.findIndex((each) => each.id === id);
  const next = step && at >= 0 ? near[at + step] : undefined;
  if (!step || !next) return null;
  event.preventDefault();
  return { id: next.id, list: pageAt(offset + at + step) };
}

/** @param {Listed} conflict @param {number} measure */
function gainCell({ least = [], most = [] }, measure) {
  const [low = null, high = null] = [least[measure], most[measure]];
  return html("td", { class: "numeric" }, value(low), low !== high && [" to ", value(high)]);
}

/** @param {Listed[]} conflicts @param {Listed[]} page @param {string} label @param {string} key */
function checkbox(conflicts, page, label, key) {
  const box = html("input", {
    type: "checkbox",
    "aria-label": label,
    "data-key": `select ${key}`,
    "data-ids": conflicts.map(({ id }) => id).join(),
  });
  box.addEventListener("change", () => {
    const selected = new Set(state.selected === "all" ? page.map(({ id }) => id) : state.selected);
    for (const { id } of conflicts) selected[box.checked ? "add" : "delete"](id);
    update({ selected, proposal: null });
  });
  return box;
}

/** @param {Listing} listing @param {boolean} mayDecide */
function conflictTable(listing, mayDecide) {
  const { impact } = listing;
  const page = onPage(listing);
  const measures = impact ? measuresOf(impact) : [];
  const lines = page.map((each) => {
    const name = each.key ?? each.id;
    const opener = button(value(excerpt(name)), () => openConflict(each.id), {
      class: "link",
      title: each.constraint_name,
      "data-key": each.id,
    });
    const about = [each.table_name, counted(each.size, "rival"), each.columns.join(", ")]
      .filter(Boolean)
      .join(" · ");
    const line = html(
      "tr",
      { "data-id": each.id },
      mayDecide && html("td", {}, checkbox([each], page, `Select ${name}`, each.id)),
      html("th", { scope: "row" }, opener, html("div", { class: "quiet", title: about }, about)),
      impact ? measures.map(({ index }) => gainCell(each, index)) : html("td", {}, stateBadge(each.state)),
    );
    line.addEventListener("keydown", (event) => {
      const next = besideByArrow(listing, each.id, event);
      if (!next) return;
      focusWhenDrawn(() => openerOf(next.id));
      go({ list: next.list });
    });
    return line;
  });
  const first = mayDecide ? [checkbox(page, page, "Select this page", "page")] : [];
  const last = impact ? measures.map(({ name }) => `takes from ${name}`) : ["state"];
  const drawn = table(
    [...first, "conflict", ...last],
    lines,
    { class: "conflicts" },
    (i) => impact !== undefined && i > first.length && "numeric",
  );
  return scroller("List of conflicts", drawn, { of: `${listing.count}`, page: state.view.list });
}

/** @param {Listing} listing */
function summary({ count, impact }) {
  if (!impact) return `${counted(count, "conflict")}.`;
  const doubts = measuresOf(impact).map(({ index, name, total }) =>
    impact.measures[index]?.column === null
      ? counted(Number(total), state.view.show === "ranges" ? "disputed row" : "disputed answer")
      : impact.measures[index]?.counts_cells
        ? `${counted(Number(total), "varying cell")} in ${name}`
        : `a width of ${total} in ${name}`,
  );
  if (doubts.length === 0) return "Nothing in this query is in doubt.";
  const shown = impact.conflicts.length;
  const part = impact.count > shown ? `; the first ${number(shown)} can be listed and searched` : "";
  return `This query has ${doubts.join(" and ")}. ${counted(impact.count, "conflict")} would take some of that away${part}.`;
}

/** After a decision: on to the next conflict that the list still has. @param {Listing} listing */
function advance({ near, offset, count }) {
  if (!state.advance) return;
  const { from, following, position } = state.advance;
  state.advance = null;
  const ids = near.map(({ id }) => id);
  // Those that followed may all have been settled with it, and others have then moved up.
  const next =
    following.find((id) => ids.includes(id)) ??
    ids.slice(Math.max(0, position - offset)).find((id) => id !== from);
  const page = next
    ? pageAt(offset + ids.indexOf(next))
    : Math.min(state.view.list, pageAt(Math.max(0, count - 1)));
  if (next && next !== state.view.conflict) openConflict(next, { list: page }, true);
  else go({ list: page }, true);
}

/** The marks follow the state at once, also on a list that is being renewed. */
function markLines() {
  const { selected, view } = state;
  for (const line of list.element.querySelectorAll("tr[data-id]"))
    line.ariaCurrent = line.getAttribute("data-id") === view.conflict ? "true" : null;
  for (const box of list.element.querySelectorAll("input"))
    box.checked = selected === "all" || (box.dataset.ids ?? "").split(",").every((id) => selected.has(id));
}

/** @param {Schema} schema @param {boolean} mayDecide */
function drawList(schema, mayDecide) {
  const found = askForListing();
  if (!found)
    return list.show([null], () =>
      html("p", { class: "quiet" }, "Run a query, to see which conflicts bear on it."),
    );
  const { asked, listing } = found;
  const { search, table: name, constraint, column, list: page } = state.view;
  list.showReply(
    asked,
    [search, name, constraint, column, page, mayDecide],
    () => {
      if (!listing) return null;
      if (byId("find", HTMLElement).contains(document.activeElement)) announce(summary(listing));
      return [
        html("p", { class: "tally" }, summary(listing)),
        ...warned(listing.impact?.warnings ?? [], schema.warnings),
        onPage(listing).length > 0 && conflictTable(listing, mayDecide),
        pager("Pages of conflicts", { count: listing.count, size: PAGE_CONFLICTS, page }, (to) =>
          go({ list: to }),
        ),
      ];
    },
    (error) =>
      error instanceof Refused && error.reply.status === "inconsistent"
        ? html("p", { class: "quiet" }, "An inconsistent peer has none to list.")
        : problem(error),
  );
  markLines();
  if (listing && asked.current) advance(listing);
  return listing;
}

/** Returns the open conflict, if it is current. @param {Schema} schema */
export function drawConflicts(schema) {
  const mayDecide = schema.takes_decisions && schema.allows_decisions;
  drawFilters(schema);
  drawStale(schema, list);
  const listing = (state.view.state !== "stale" && drawList(schema, mayDecide)) || undefined;
  drawBulk(schema, listing);
  drawScorecard();
  return drawDispute(schema, listing, (event) => {
    if (event.key === "Escape") {
      const back = openerOf(state.view.conflict) ?? byId("search", HTMLElement);
      if (back instanceof HTMLElement) back.focus();
    }
    const next = listing && besideByArrow(listing, state.view.conflict, event);
    if (next) openConflict(next.id, { list: next.list });
  });
}
