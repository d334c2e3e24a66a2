// The query box, the options, and the schema beside them.

import { Refused } from "./api.js";
import { button, byId, html } from "./dom.js";
import { Part } from "./part.js";
import { problem } from "./problems.js";
import { renew } from "./replies.js";
import { go, redraw, state } from "./state.js";
import { quoted } from "./words.js";

const box = byId("query", HTMLTextAreaElement);
const per = byId("per", HTMLInputElement);
const repair = byId("repair", HTMLSelectElement);
const trust = byId("trust", HTMLSelectElement);
const show = byId("show", HTMLSelectElement);
const schemaPart = new Part("schema");

/** The texts of the address with which the two boxes were last filled. @type {{ query?: string, per?: string }} */
const filled = {};

/** @param {string} table */
function everythingIn(table) {
  return `select * from ${quoted(table)}`;
}

/** What runs is always what the boxes say. @param {Partial<import("./address.js").View>} change */
function run(change = {}) {
  state.runs += 1;
  state.outcomes = state.outcomes.filter(({ reply }) => !reply);
  box.ariaInvalid = null;
  renew();
  go({ query: box.value, per: per.value.trim(), page: 1, only: "", ...change });
}

/** @param {string} name */
export function openTable(name) {
  [box.value, per.value] = [everythingIn(name), ""];
  run({ chart: "" });
  box.focus();
}

/** Before the first run, the box holds only a suggestion. @param {Partial<import("./address.js").View>} change */
export function choose(change) {
  if (state.view.query === "") go(change);
  else run(change);
}

/** Whether the boxes say something else than the query of the address. */
export function isEdited() {
  return box.value !== state.view.query.replace(/\r\n?/g, "\n") || per.value.trim() !== state.view.per.trim();
}

box.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) box.form?.requestSubmit();
});
box.form?.addEventListener("input", () => {
  box.ariaInvalid = null;
});
for (const each of [box, per]) each.addEventListener("input", redraw);
box.form?.addEventListener("submit", (event) => {
  event.preventDefault();
  run();
});
for (const select of [repair, trust, show])
  select.addEventListener("change", () => choose({ [select.id]: select.value }));

/** @param {Schema} schema */
export function drawEditor(schema) {
  const { view } = state;
  if (filled.query !== view.query)
    box.value = view.query || (schema.tables[0] ? everythingIn(schema.tables[0].name) : "");
  if (filled.per !== view.per) per.value = view.per;
  Object.assign(filled, { query: view.query, per: view.per });
  repair.value = view.repair || schema.repair;
  trust.value = view.trust || schema.trust;
  show.value = view.show;
  byId("per-label", HTMLElement).hidden = view.show !== "ranges";
}

/** @param {string} name */
function inserter(name) {
  const insert = () => {
    box.setRangeText(quoted(name), box.selectionStart, box.selectionEnd, "end");
    box.focus();
    redraw();
  };
  return button(name, insert, { class: "link", title: "Insert its name" });
}

/** @param {Relation} relation @param {boolean} isView */
function described({ name, columns }, isView) {
  return html(
    "div",
    { class: "schema" },
    html("strong", {}, inserter(name), isView && html("span", { class: "quiet" }, " view")),
    columns.map((column) =>
      html("span", {}, inserter(column.name), html("span", { class: "quiet" }, ` ${column.type}`)),
    ),
  );
}

/** @param {import("./replies.js").Asked<Schema>} asked */
export function drawSchema(asked) {
  const { reply } = asked;
  if (!reply) return schemaPart.showReply(asked, [], () => null);
  // It is fetched whenever the page looks for changes, and is seldom another.
  schemaPart.show([JSON.stringify([reply.tables, reply.views])], () => [
    ...reply.tables.map((table) => described(table, false)),
    ...reply.views.map((view) => described(view, true)),
  ]);
  schemaPart.element.ariaBusy = asked.isBusy ? "true" : null;
}

/** Quotes the line at fault, and selects the place in the box. @param {unknown} error @param {string} query */
export function placedProblem(error, query) {
  if (!(error instanceof Refused) || error.reply.file !== "query") return problem(error);
  const { line = 1, column = 1, length = 1 } = error.reply;
  const lines = query.split(/\r\n?|\n/);
  // The server counts characters, and JavaScript halves of them.
  const letters = [...(lines[line - 1] ?? "")];
  const before = letters.slice(0, column - 1).join("");
  const fault = letters.slice(column - 1, column - 1 + length).join("");
  if (box.value === query) {
    const start = [...lines.slice(0, line - 1), before].join("\n").length;
    box.setSelectionRange(start, start + fault.length);
    box.ariaInvalid = "true";
  }
  return problem(
    error,
    html("span", { class: "quiet" }, ` line ${line}, column ${column}`),
    html("pre", {}, before, html("mark", {}, fault || " "), letters.slice(column - 1 + length).join("")),
  );
}
