// Sends decisions and undoes them, one after the other.

import { Refused, parsed, send } from "./api.js";
import { byId } from "./dom.js";
import { followWrite, makeWayForWrite } from "./replies.js";
import { redraw, semantics, state } from "./state.js";

/** @import { Write } from "./state.js" */

const AUTHOR = "credence-author";

const authors = [byId("author", HTMLInputElement), byId("bulk-author", HTMLInputElement)];

for (const input of authors) {
  input.value = sessionStorage.getItem(AUTHOR) ?? "";
  input.addEventListener("input", () => {
    sessionStorage.setItem(AUTHOR, input.value);
    for (const other of authors.filter((each) => each !== input)) other.value = input.value;
  });
}

/** @param {string} subject What the note was typed for. */
export function signature(subject) {
  return { author: (authors[0]?.value ?? "").trim(), note: (state.notes.get(subject) ?? "").trim() };
}

/** Two people who make the same choice get the same id. @param {Decision} decision */
export function markOf({ id, time, author }) {
  return JSON.stringify([id, time, author]);
}

/** A write cannot be cancelled, since the page could then not tell whether it was made. @param {Write} next */
async function carryOut(next) {
  makeWayForWrite();
  redraw();
  /** @type {import("./state.js").Outcome} */
  const outcome = { write: next };
  try {
    outcome.reply = await parsed(await send(next.route, next.parameters));
  } catch (error) {
    outcome.error = error;
  }
  state.writes.shift();
  state.outcomes = [...state.outcomes.filter(({ reply }) => !reply), outcome];
  if (!(outcome.error instanceof Refused)) followWrite();
  for (const each of next.route === "decide" ? (outcome.reply?.decisions ?? []) : [])
    state.made.add(markOf(each));
  if (outcome.reply) next.done?.();
  if (state.writes[0]) carryOut(state.writes[0]);
  else redraw();
}

/** @param {Write} next */
export function write(next) {
  if (state.writes.length === 0) state.outcomes = [];
  state.writes.push({ ...next, parameters: { ...semantics(), ...next.parameters } });
  state.confirming = "";
  if (state.writes.length === 1 && state.writes[0]) carryOut(state.writes[0]);
  else redraw();
}

/**
 * It names the time and the author, so that it cannot take back another's decision with the same id.
 * @param {Decision} decision @param {boolean} isWhole Whether to take back all that were made with it.
 */
export function undo({ id, conflict, time, author }, isWhole = false) {
  write({
    route: "undo",
    parameters: { id: isWhole ? id : `${id}/${conflict}`, time, author, limit: 0 },
    conflict: isWhole ? "" : conflict,
    subject: `Taking back decision ${id}`,
  });
}
