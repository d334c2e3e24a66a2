// One conflict: its rivals side by side, and the decisions on it.

import { ask } from "./api.js";
import { announce, button, byId, fill, html } from "./dom.js";
import { sideBySide } from "./facts.js";
import { Panel, refusal } from "./panel.js";
import { counted, decisionWords, measuresOf, stateBadge, value } from "./words.js";

const MOST_RIVALS = 50;

const element = byId("dispute", HTMLElement);
const panel = new Panel(element);
const signing = byId("signing", HTMLElement);
const author = byId("author", HTMLInputElement);
const note = byId("note", HTMLInputElement);
const outcome = byId("outcome", HTMLElement);
let isWriting = false;

element.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  const back = document.querySelector(".conflicts [aria-current] button") ?? byId("search", HTMLElement);
  if (back instanceof HTMLElement) back.focus();
});

/**
 * @typedef {object} Setting
 * @property {Schema} schema
 * @property {Choices} choices
 * @property {Impact | null} impact
 * @property {boolean} takesFocus
 * @property {() => void} renew
 */

/**
 * It cannot be cancelled, since the page could then not tell whether it was written.
 * @param {"decide" | "undo"} route @param {object} parameters @param {Setting} setting
 */
async function write(route, parameters, { choices, renew }) {
  if (isWriting) return;
  isWriting = true;
  outcome.ariaBusy = "true";
  fill(outcome, html("progress", { "aria-label": "Recording" }));
  try {
    /** @type {{ warnings: string[] }} */
    const reply = await ask(route, { ...choices, ...parameters }, new AbortController().signal);
    fill(
      outcome,
      reply.warnings.map((warning) => html("p", { class: "warning" }, warning)),
    );
    note.value = "";
    announce(route === "decide" ? "Decided." : "Undone.");
    renew();
  } catch (error) {
    fill(outcome, refusal(error));
  }
  outcome.ariaBusy = null;
  isWriting = false;
}

/** @param {string} name @param {import("./dom.js").Children[]} cells */
function footer(name, cells) {
  return html(
    "tr",
    {},
    html("th", { scope: "row" }, name),
    cells.map((cell) => html("td", {}, cell)),
  );
}

/** @param {DecidedDispute} dispute @param {Setting} setting @param {boolean} mayDecide */
function footers(dispute, setting, mayDecide) {
  const { impact } = setting;
  const rivals = dispute.rivals.slice(0, MOST_RIVALS);
  const gains = impact?.conflicts.find((each) => each.id === dispute.id)?.by_rival;
  const gainLines = (impact && gains ? measuresOf(impact) : []).map(({ index, name }) =>
    footer(
      `takes from ${name}`,
      rivals.map((_, i) => gains?.[i] && value(gains[i][index] ?? null)),
    ),
  );
  /** @param {"Keep" | "Drop"} verb @param {number} rival */
  const choice = (verb, rival) =>
    button(
      verb,
      () => {
        const signature = { author: author.value.trim(), note: note.value.trim() };
        const seen = dispute.decisions.map((each) => each.id).join();
        write("decide", { conflict: dispute.id, [verb.toLowerCase()]: rival, seen, ...signature }, setting);
      },
      { "aria-label": `${verb} rival ${rival}`, class: verb === "Keep" && "primary" },
    );
  const choices = rivals.map(
    ({ fate }, i) =>
      fate !== "dropped" &&
      html("div", { class: "choices" }, dispute.size > 1 && choice("Keep", i + 1), choice("Drop", i + 1)),
  );
  const fates = rivals.map(({ fate }) => fate);
  return [footer("fate", fates), ...gainLines, mayDecide && footer("decide", choices)];
}

/** @param {Schema} schema */
function obstacle({ takes_decisions: takes, allows_decisions: allows }) {
  if (!takes) return 'To decide conflicts, add decisions "decisions.jsonl"; to this peer.';
  return allows ? null : "To decide conflicts here, start the server with --allow-decisions.";
}

/** @param {string} id @param {Setting} setting */
export async function showDispute(id, setting) {
  const { schema, choices, takesFocus } = setting;
  const why = obstacle(schema);
  if (takesFocus) fill(outcome);
  await panel.load(async (signal) => {
    /** @type {DecidedDispute} */
    const dispute = await ask("conflict", { ...choices, id }, signal);
    const mayDecide = !why && dispute.state !== "decided";
    signing.hidden = !mayDecide;
    const made = dispute.decisions.map((each) =>
      html(
        "p",
        { class: "row decision" },
        !why && button("Undo", () => write("undo", { id: `${each.id}/${each.conflict}` }, setting)),
        html("span", {}, decisionWords(each)),
      ),
    );
    const shown = dispute.rivals.slice(0, MOST_RIVALS);
    return [
      html(
        "h3",
        { class: "head", tabindex: -1 },
        stateBadge(dispute.state),
        html("code", {}, dispute.constraint_name),
        dispute.key !== null && value(dispute.key),
      ),
      ...made,
      html("div", { class: "violation" }, sideBySide(shown, [], footers(dispute, setting, mayDecide))),
      dispute.size > shown.length &&
        html("p", { class: "quiet" }, `credence.rivals lists all ${counted(dispute.size, "rival")}.`),
      html("p", { class: "quiet" }, `Conflict ${id}. `, why),
    ];
  });
  if (takesFocus) element.querySelector("h3")?.focus();
}
