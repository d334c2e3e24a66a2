// The open conflict, and the decisions on it.

import { decisionLine } from "./decisions.js";
import { button, byId, html } from "./dom.js";
import { Part, focusWhenDrawn } from "./part.js";
import { ask } from "./replies.js";
import { sides } from "./sides.js";
import { go, state, update } from "./state.js";
import { counted, shortened, stateBadge } from "./words.js";
import { signature, write } from "./writes.js";

/** @import { Listing } from "./listing.js" */

const MORE_SIDES = 24;

const part = new Part("dispute");
const signing = byId("signing", HTMLElement);
const note = byId("note", HTMLInputElement);

note.addEventListener("input", () => state.notes.set(state.view.conflict, note.value));

/**
 * The focus goes to its heading, where a second Enter does nothing.
 * @param {string} id @param {{ list?: number }} change @param {boolean} replaces
 */
export function openConflict(id, change = {}, replaces = false) {
  if (!replaces) state.advance = null;
  focusWhenDrawn(() => (!part.element.ariaBusy ? part.element.querySelector("h3") : null));
  go({ conflict: id, ...change }, replaces);
}

/** @param {Schema} schema */
function obstacle({ takes_decisions: takes, allows_decisions: allows }) {
  if (!takes) return 'To decide conflicts, add decisions "decisions.jsonl"; to this peer.';
  return allows ? null : "To decide conflicts here, the server must be started with --allow-decisions.";
}

/** Leads on from a conflict that has been decided, unless the user has moved on already. @param {string} id @param {Listing | undefined} listing */
function goOn(id, listing) {
  const at = listing?.near.findIndex((each) => each.id === id) ?? -1;
  if (state.view.conflict !== id || !listing || at < 0) return;
  const following = listing.near.slice(at + 1).map((each) => each.id);
  state.advance = { from: id, following, position: listing.offset + at };
  // The list may take long to renew, if it is a ranking, and mostly confirms this one.
  if (following[0]) openConflict(following[0], {}, true);
}

/** @param {DecidedDispute} dispute @param {"keep" | "drop"} verb @param {Move} move @param {Listing | undefined} listing */
function decide(dispute, verb, { rival }, listing) {
  const { id, table_name: table, key, rivals } = dispute;
  const seen = dispute.decisions.map((each) => each.id);
  const staysOpen = verb === "drop" && rivals.filter(({ fate }) => fate === "disputed").length > 2;
  part.element.querySelector("h3")?.focus({ preventScroll: true });
  write({
    route: "decide",
    parameters: { conflict: id, [verb]: rival, seen: seen.join(), side_effects: true, ...signature(id) },
    conflict: id,
    subject: `${verb === "keep" ? "Keeping" : "Dropping"} rival ${rival} of ${table} ${key ?? id}`,
    seen,
    done: () => {
      state.notes.delete(id);
      if (!staysOpen) goOn(id, listing);
    },
  });
}

/** @param {DecidedDispute} dispute @param {Schema} schema @param {Listing | undefined} listing */
function described(dispute, schema, listing) {
  const why = obstacle(schema);
  const unshown = dispute.side_count - dispute.sides.length;
  const showMore = () => update({ sides: state.sides + MORE_SIDES });
  return [
    html(
      "h3",
      { class: "head", tabindex: -1, "data-key": "heading" },
      stateBadge(dispute.state),
      html("span", {}, dispute.table_name, " ", dispute.key !== null && shortened(dispute.key)),
      html("code", { class: "quiet" }, dispute.constraint_name),
    ),
    ...dispute.decisions.map((each) => decisionLine(each, { mayUndo: !why, dispute })),
    ...sides(dispute, {
      peer: schema.peer,
      impact: listing?.impact,
      decide: why ? null : (verb, move) => decide(dispute, verb, move, listing),
    }),
    unshown > 0 &&
      html(
        "p",
        {},
        `It has ${counted(unshown, "more side")}, with no more votes than these. `,
        button("Show more sides", showMore, { "data-key": "sides" }),
      ),
    html("p", { class: "quiet" }, `Conflict ${dispute.id}. `, why),
  ];
}

/**
 * Returns the conflict, if it is current.
 * @param {Schema} schema @param {Listing | undefined} listing @param {(event: KeyboardEvent) => void} onKey
 */
export function drawDispute(schema, listing, onKey) {
  const id = state.view.conflict;
  part.element.onkeydown = onKey;
  const wanted = state.notes.get(id) ?? "";
  if (note.value !== wanted) note.value = wanted;
  if (id === "") {
    signing.hidden = true;
    part.clear();
    return undefined;
  }
  /** @type {import("./replies.js").Asked<DecidedDispute>} */
  const asked = ask("conflict", "conflict", { id, sides: state.sides });
  part.showReply(
    asked,
    [listing?.near.map((each) => each.id).join(), listing?.impact, obstacle(schema), state.confirming],
    (dispute) => described(dispute, schema, listing),
  );
  if (!asked.isBusy)
    signing.hidden = obstacle(schema) !== null || !asked.reply || asked.reply.state === "decided";
  if (state.writes.some(({ conflict }) => conflict === id)) part.markOutdated(true);
  return asked.current;
}
