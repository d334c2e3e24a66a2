// What has become of the user's decisions. It stands at the foot of the window, so that it is always in sight.

import { Refused } from "./api.js";
import { action, announce, button, html } from "./dom.js";
import { Part } from "./part.js";
import { problem, warned } from "./problems.js";
import { state, update } from "./state.js";
import { counted } from "./words.js";
import { undo } from "./writes.js";

/** @import { Outcome, Write } from "./state.js" */

const part = new Part("outcome");

/** @param {{ settled?: number, opened?: number }} reply @param {boolean} isDone */
export function sideEffects({ settled, opened = 0 }, isDone) {
  if (settled === undefined) return "";
  const others = settled === 0 ? "no other conflict" : counted(settled, "other conflict");
  const opens = opened === 0 ? "" : `, and ${isDone ? "opened" : "open"} ${counted(opened, "conflict")}`;
  return ` That ${isDone ? "has settled" : "would settle"} ${others}${opens}.`;
}

/** Only the server can tell whether a write whose reply was lost has been made. @param {Write} write @param {DecidedDispute | undefined} dispute */
function afterLostReply({ conflict, seen }, dispute) {
  if (!seen || dispute?.id !== conflict)
    return "It may have been recorded. The page shows what the server has now.";
  return dispute.decisions.some(({ id }) => !seen.includes(id))
    ? "The conflict has a new decision now, so it was recorded."
    : "The server has not recorded it so far.";
}

/** @param {Outcome} outcome @param {DecidedDispute | undefined} dispute */
function described({ write, reply, error }, dispute) {
  if (!reply) {
    const verdict = error instanceof Refused ? "Nothing was recorded." : afterLostReply(write, dispute);
    return [problem(error, html("p", {}, `${write.subject}: ${verdict}`))];
  }
  const [made] = write.route === "decide" ? reply.decisions : [];
  const said = `${write.subject}: done.${sideEffects(reply, true)}`;
  announce(said);
  return [
    html(
      "p",
      { class: "row" },
      html("span", {}, said),
      made && action("Undo that", () => undo(made, write.conflict === "")),
    ),
    ...warned(reply.warnings.filter((warning) => warning.includes("still disputed"))),
  ];
}

/** @param {DecidedDispute | undefined} dispute The open conflict, if it is current. */
export function drawOutcomes(dispute) {
  const { writes, outcomes } = state;
  const isLost = outcomes.some(({ reply, error }) => !reply && !(error instanceof Refused));
  part.show([outcomes, ...writes, isLost && dispute], () => [
    ...outcomes.flatMap((each) => described(each, dispute)),
    ...writes.map(({ subject }, i) =>
      html(
        "p",
        { class: "row" },

        `${subject}${i === 0 ? "…" : " waits for its turn."}`,
      ),
    ),
    outcomes.length > 0 &&
      button("✕", () => update({ outcomes: [] }), { class: "dismiss", "aria-label": "Dismiss" }),
  ]);
  if (writes.length === 0) return;
  part.element.ariaBusy = "true";
  part.markOutdated(true);
}
