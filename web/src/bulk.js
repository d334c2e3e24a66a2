// Decides the selected conflicts at once, by source or by value. What that would do is shown first.

import { action, button, byId, html, offer } from "./dom.js";
import { columnNames } from "./filters.js";
import { filterCondition } from "./listing.js";
import { sideEffects } from "./outcomes.js";
import { Part } from "./part.js";
import { inPageWords } from "./problems.js";
import { ask } from "./replies.js";
import { askForScores } from "./scorecard.js";
import { state, update } from "./state.js";
import { counted, literal, number, quoted } from "./words.js";
import { signature, write } from "./writes.js";

/** @import { Listing } from "./listing.js" */

const NOTE = "the selected conflicts";

const form = byId("bulk", HTMLFormElement);
const rule = byId("rule", HTMLSelectElement);
const source = byId("source", HTMLSelectElement);
const column = byId("bulk-column", HTMLSelectElement);
const wanted = byId("wanted", HTMLInputElement);
const note = byId("bulk-note", HTMLInputElement);
const selection = new Part("selection");
const preview = new Part("preview");

note.addEventListener("input", () => state.notes.set(NOTE, note.value));
for (const each of [rule, source, column, wanted])
  each.addEventListener("input", () => update({ proposal: null }));
form.addEventListener("submit", (event) => {
  event.preventDefault();
  const byValue = `${quoted(column.value)} = ${literal(wanted.value)}`;
  update({ proposal: rule.value === "source" ? { keep_source: source.value } : { keep_where: byValue } });
});

/** Unless it reads the state, the server decides only open conflicts. @param {Listing | undefined} listing */
function selectionCondition(listing) {
  const { selected } = state;
  if (selected === "all" && !listing?.impact) return filterCondition();
  const ids = selected === "all" ? (listing?.near ?? []).map(({ id }) => id) : [...selected];
  return `id in (${ids.map(literal).join(", ") || "null"}) and state <> 'decided'`;
}

/** @param {DecidedInBulk} reply @param {number} selected */
function leftAlone(
  { count, without_side: none, with_several_sides: several, refused, first_refusal: first },
  selected,
) {
  const rest = selected - count - none - several - refused;
  const lines = [
    none > 0 && `In ${counted(none, "conflict")}, that picks no side.`,
    several > 0 && `In ${counted(several, "conflict")}, it picks several sides.`,
    refused > 0 &&
      `In ${counted(refused, "conflict")}, it would be refused. The first is ${inPageWords(first ?? "")}.`,
    rest > 0 && `${counted(rest, "conflict")} ${rest === 1 ? "is" : "are"} settled or decided already.`,
  ];
  return lines.map((line) => line && html("p", {}, line));
}

/** @param {DecidedInBulk} reply @param {object} parameters @param {number} selected */
function proposed(reply, parameters, selected) {
  const [first] = reply.decisions;
  if (!first)
    return [...leftAlone(reply, selected), html("p", {}, html("strong", {}, "There is nothing to decide."))];
  const conflicts = counted(reply.count, "conflict");
  const decide = () =>
    write({
      route: "decide",
      parameters: { ...parameters, yes: true, seen: first.id, ...signature(NOTE) },
      conflict: "",
      subject: `Deciding ${conflicts}`,
      done: () => {
        state.notes.delete(NOTE);
        Object.assign(state, { selected: new Set(), proposal: null });
        byId("conflicts-title", HTMLElement).focus({ preventScroll: true });
      },
    });
  const effect = `${first.picks_values ? "outvotes" : "drops"} ${counted(reply.rows, "row")}`;
  return [
    ...leftAlone(reply, selected),
    html(
      "p",
      { class: "row" },
      action([html("strong", {}, `Decide ${conflicts}`), " ", html("span", {}, effect)], decide, {
        class: "move primary",
      }),
      sideEffects(reply, false),
    ),
  ];
}

/** The names of the scorecard, and for the conflicts outside a key, those of the peers. @param {Schema} schema */
function drawRule(schema) {
  const scores = askForScores();
  /** @type {import("./replies.js").Asked<Peers>} */
  const peers = ask("peers", "peers", {});
  const scored = (scores.reply?.rows ?? [])
    .filter(([table]) => [table, ""].includes(state.view.table))
    .flatMap(([, , name]) => name ?? []);
  const trusted = (peers.reply?.trust ?? [])
    .filter(({ peer }) => peer === schema.peer)
    .flatMap(({ peer, neighbor }) => [peer, neighbor]);
  offer(source, [...scored, ...trusted], source.value);
  offer(column, columnNames(schema), column.value || state.view.column);
  byId("by-source", HTMLElement).hidden = rule.value !== "source";
  byId("by-value", HTMLElement).hidden = rule.value === "source";
  source.ariaBusy = scores.isBusy ? "true" : null;
  if (note.value !== (state.notes.get(NOTE) ?? "")) note.value = state.notes.get(NOTE) ?? "";
}

/** @param {Schema} schema @param {Listing | undefined} listing */
export function drawBulk(schema, listing) {
  const { selected, proposal } = state;
  const matching = listing?.count ?? 0;
  form.hidden = selected !== "all" && selected.size === 0;
  if (form.hidden || !proposal) preview.clear();
  if (form.hidden) return;
  const count = selected === "all" ? matching : selected.size;
  selection.show([count, matching, selected === "all"], () => [
    html(
      "strong",
      {},
      selected === "all"
        ? `All ${listing ? `${number(count)} ` : ""}that match are selected.`
        : `${counted(count, "conflict")} selected.`,
    ),
    selected !== "all" &&
      matching > count &&
      button(`Select all ${number(matching)} that match`, () => update({ selected: "all", proposal: null })),
    button("Clear", () => update({ selected: new Set(), proposal: null })),
  ]);
  drawRule(schema);
  if (!proposal) return;
  const parameters = { ...proposal, where: selectionCondition(listing), side_effects: true, limit: 1 };
  /** @type {import("./replies.js").Asked<DecidedInBulk>} */
  const asked = ask("preview", "decide", parameters);
  preview.showReply(asked, [count], (reply) => proposed(reply, parameters, count));
  if (state.writes.length > 0) preview.markOutdated(true);
}
