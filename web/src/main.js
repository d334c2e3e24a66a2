// Opens the page, and draws all its parts from the state.

import { hasToken, keepToken } from "./api.js";
import { drawConflicts } from "./conflicts.js";
import { button, byId, html } from "./dom.js";
import { drawEditor, drawSchema } from "./editor.js";
import { drawOutcomes } from "./outcomes.js";
import { drawOverview } from "./overview.js";
import { Part, moveFocus } from "./part.js";
import { warned } from "./problems.js";
import { drawExplanation, drawResults } from "./query.js";
import { ask, isBehind, lookForChanges, renew, sendRequests } from "./replies.js";
import { drawWith, redraw, state, update } from "./state.js";

const opening = new Part("opening");
const notices = new Part("notices");
const login = byId("login", HTMLFormElement);
const token = byId("token", HTMLInputElement);

function drawLogin() {
  const appears = state.needsToken && login.hidden;
  login.hidden = !state.needsToken;
  byId("refusal", HTMLElement).textContent = state.needsToken && hasToken() ? "That token is wrong." : "";
  if (appears) token.select();
}

/** @param {Schema} schema */
function drawNotices({ warnings }) {
  const renewAll = () => {
    renew();
    redraw();
  };
  notices.show([warnings.join("\n"), isBehind()], () => [
    isBehind() &&
      html(
        "p",
        { class: "warning row" },
        "The data keeps changing, so the dimmed parts are out of date.",
        button("Renew", renewAll),
      ),
    ...warned(warnings),
  ]);
}

function draw() {
  /** @type {import("./replies.js").Asked<Schema>} */
  const asked = ask("schema", "schema", { repair: null, trust: null });
  // Once the page is open it stays so, and each part says for itself what has failed.
  const schema = asked.reply ?? asked.first;
  drawLogin();
  if (schema || state.needsToken) opening.clear();
  else opening.showReply(asked, [], () => null);
  if (schema) {
    document.title = `${schema.peer} · Credence`;
    byId("peer", HTMLElement).textContent = schema.peer;
    for (const id of ["options", "main"]) byId(id, HTMLElement).hidden = false;
    drawSchema(asked);
    drawEditor(schema);
    drawResults(schema);
    drawExplanation(schema);
    drawOutcomes(drawConflicts(schema));
    drawOverview(schema);
    drawNotices(schema);
  }
  sendRequests();
  moveFocus();
}

login.addEventListener("submit", (event) => {
  event.preventDefault();
  // A header cannot carry other letters, and no token has them.
  keepToken(token.value.trim().replace(/[^!-~]/g, "%"));
  renew();
  update({ needsToken: false });
});

// Whoever comes back to the page may have changed a source meanwhile, or decided something in another tab.
for (const event of ["focus", "visibilitychange"]) {
  addEventListener(event, () => {
    if (document.hidden || state.needsToken) return;
    lookForChanges();
    redraw();
  });
}
addEventListener("resize", redraw);
drawWith(draw);
