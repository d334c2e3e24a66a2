// Opens the page, and keeps it in step with the address.

import { readAddress, writeAddress } from "./address.js";
import { Refused, ask, hasToken, keepToken } from "./api.js";
import { Conflicts } from "./conflicts.js";
import { byId } from "./dom.js";
import { box, showSchema } from "./editor.js";
import { showOverview } from "./overview.js";
import { Panel } from "./panel.js";
import { showAnswers } from "./query.js";
import { quoted } from "./words.js";

/** @import { View } from "./address.js" */

const opening = new Panel(byId("opening", HTMLElement));
const login = byId("login", HTMLFormElement);
const token = byId("token", HTMLInputElement);
const repair = byId("repair", HTMLSelectElement);
const trust = byId("trust", HTMLSelectElement);
const show = byId("show", HTMLSelectElement);
const per = byId("per", HTMLInputElement);

/** @param {string} table */
function everythingIn(table) {
  return `select * from ${quoted(table)}`;
}

/** @param {Schema} schema */
function start(schema) {
  /** @type {View | null} */
  let shown = null;
  const conflicts = new Conflicts(schema, () => follow(true));

  /** @param {Partial<View>} change */
  function go(change) {
    writeAddress({ ...readAddress(schema), ...change });
    follow();
  }

  /** @param {string} query */
  function run(query) {
    box.value = query;
    go({ query, per: per.value.trim(), page: 1, only: "" });
  }

  /** @param {string} name */
  function openTable(name) {
    per.value = "";
    run(everythingIn(name));
    box.focus();
  }

  function follow(isAfterDecision = false) {
    const view = readAddress(schema);
    if (view.query !== shown?.query)
      box.value = view.query || (schema.tables[0] ? everythingIn(schema.tables[0].name) : "");
    repair.value = view.repair;
    trust.value = view.trust;
    show.value = view.show;
    per.value = view.per;
    byId("per-label", HTMLElement).hidden = view.show !== "ranges";
    showAnswers(view, schema.peer, go, isAfterDecision);
    const hasChanged = isAfterDecision || view.repair !== shown?.repair || view.trust !== shown.trust;
    conflicts.follow(view, hasChanged);
    if (hasChanged) {
      showOverview(
        { repair: view.repair, trust: view.trust },
        { openTable, soften: () => go({ trust: "soft" }) },
      );
    }
    shown = view;
  }

  document.title = `${schema.peer} · Credence`;
  byId("peer", HTMLElement).textContent = schema.peer;
  for (const id of ["options", "main"]) byId(id, HTMLElement).hidden = false;
  showSchema(schema);
  byId("ask", HTMLFormElement).addEventListener("submit", (event) => {
    event.preventDefault();
    run(box.value);
  });
  for (const select of [repair, trust, show])
    select.addEventListener("change", () => go({ [select.id]: select.value, page: 1 }));
  addEventListener("hashchange", () => follow());
  follow();
}

function open() {
  opening.load(async (signal) => {
    try {
      start(await ask("schema", {}, signal));
    } catch (error) {
      if (!(error instanceof Refused) || error.code !== 401) throw error;
      byId("refusal", HTMLElement).textContent = hasToken() ? "That token is wrong." : "";
      login.hidden = false;
      token.select();
    }
    return null;
  });
}

login.addEventListener("submit", (event) => {
  event.preventDefault();
  // A header cannot carry other letters, and no token has them.
  keepToken(token.value.trim().replace(/[^!-~]/g, "%"));
  login.hidden = true;
  open();
});
open();
