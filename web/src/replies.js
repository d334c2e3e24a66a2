// The server's replies, as the rest of the state. While the page is drawn, each part says which request it
// needs. That is sent unless its reply is at hand and of the current version, and a request that no part needs
// any more is stopped.

import { forgetVersion, parsed, send } from "./api.js";
import { redraw, semantics, state } from "./state.js";

/** After a decision, each rank waits for those before it, so that the next conflict is there first. */
export const RANKS = { conflicts: 0, answers: 1, overview: 2 };
/** Data that changes all the time would otherwise be fetched without end. */
const MOST_RENEWALS = 2;

/** @type {Map<string, Asked<unknown>>} */
const all = new Map();
/** @type {Set<string>} */
const needed = new Set();
let takesTurns = false;

/** @template Reply */
export class Asked {
  /** @type {"waiting" | "running" | "done" | "failed" | "cancelled"} */
  status = "waiting";
  /** While it is renewed, this is still the last one. @type {Reply | undefined} */
  reply;
  /** The first reply to this request, whatever the data was then. @type {Reply | undefined} */
  first;
  /** @type {unknown} */
  error;
  since = performance.now();
  renewals = 0;
  retries = state.retries;
  /** @type {string | null} */
  #version = null;
  #running = new AbortController();

  /** @param {string} route @param {object} parameters @param {string} key @param {number} rank */
  constructor(route, parameters, key, rank) {
    this.route = route;
    this.parameters = parameters;
    this.key = key;
    this.rank = rank;
  }

  get isBusy() {
    return this.status === "waiting" || this.status === "running";
  }

  get isOutdated() {
    return !this.isBusy && this.#version !== null && this.#version !== state.version;
  }

  /** Its reply, unless that is being renewed or should be. */
  get current() {
    return this.status === "done" && !this.isOutdated ? this.reply : undefined;
  }

  /** The server stops a query whose connection closes. @param {"waiting" | "cancelled"} status */
  stop(status) {
    this.#running.abort();
    this.#version = null;
    if (!this.isBusy) this.since = performance.now();
    this.status = status;
    this.retries = state.retries;
  }

  async start() {
    const { signal } = (this.#running = new AbortController());
    this.status = "running";
    try {
      const onVersion = (/** @type {string} */ version) => !signal.aborted && (this.#version = version);
      const reply = await parsed(await send(this.route, this.parameters, { signal, onVersion }));
      if (signal.aborted) return;
      [this.status, this.reply] = ["done", reply];
      this.first ??= reply;
    } catch (error) {
      if (signal.aborted) return;
      [this.status, this.reply, this.error] = ["failed", undefined, error];
    }
    redraw();
  }
}

/**
 * @template Reply
 * @param {string} name That of its place, which holds one request at a time.
 * @param {string} route
 * @param {object} own Its parameters, beside the options that every request carries.
 * @param {{ rank?: number, run?: number }} options Another `run` makes it another request.
 * @returns {Asked<Reply>}
 */
export function ask(name, route, own, { rank = RANKS.conflicts, run = 0 } = {}) {
  const parameters = { ...semantics(), ...own };
  const key = JSON.stringify([route, parameters, run]);
  let asked = all.get(name);
  if (asked?.key !== key) {
    asked?.stop("cancelled");
    all.set(name, (asked = new Asked(route, parameters, key, rank)));
  }
  if (asked.status === "failed" && asked.retries !== state.retries) asked.stop("waiting");
  if (asked.isOutdated && asked.renewals < MOST_RENEWALS) {
    asked.renewals += 1;
    asked.stop("waiting");
  }
  needed.add(name);
  return /** @type {Asked<Reply>} */ (asked);
}

/** Ends a drawing of the page. */
export function sendRequests() {
  for (const [name, asked] of all) {
    if (needed.has(name)) continue;
    asked.stop("cancelled");
    all.delete(name);
  }
  needed.clear();
  const busy = [...all.values()].filter((asked) => asked.isBusy);
  const ranks = busy.map((asked) => asked.rank);
  const turn = state.writes.length > 0 ? RANKS.conflicts : Math.min(...ranks);
  for (const asked of busy) {
    if (asked.status === "waiting" && (!takesTurns || asked.rank <= turn)) asked.start();
  }
  if (busy.length === 0 && state.writes.length === 0) takesTurns = false;
}

/** Whether some part has been renewed as often as it may, and is outdated again. */
export function isBehind() {
  return [...all.values()].some((asked) => asked.isOutdated);
}

/** Asks for the version of the data, so that whatever is of another is renewed. */
export function lookForChanges() {
  for (const asked of all.values()) asked.renewals = 0;
  all.get("schema")?.stop("waiting");
}

/** The same, at the user's wish. It also tries again what has failed, and lets no request wait. */
export function renew() {
  lookForChanges();
  state.retries += 1;
  takesTurns = false;
}

/** What is under way would be outdated by the write, and would only slow it. */
export function makeWayForWrite() {
  takesTurns = true;
  for (const asked of all.values()) {
    if (asked.isBusy && asked.rank > RANKS.conflicts) asked.stop("waiting");
  }
}

export function followWrite() {
  forgetVersion();
  lookForChanges();
  for (const asked of all.values()) {
    if (asked.isBusy) asked.stop("waiting");
  }
}
