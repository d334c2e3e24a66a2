// Requests to the server that sent the page.

import { state } from "./state.js";
import { withoutZeros } from "./words.js";

const TOKEN = "credence-token";

export class Refused extends Error {
  /** @param {number} code @param {Refusal} reply */
  constructor(code, reply) {
    super(reply.summary ?? reply.message);
    this.code = code;
    this.reply = reply;
  }
}

/** It lasts as long as the tab, and never goes into the address. @param {string} token */
export function keepToken(token) {
  sessionStorage.setItem(TOKEN, token);
}

export function hasToken() {
  return sessionStorage.getItem(TOKEN) !== null;
}

let requests = 0;
let newestAnswered = 0;

/** Until the server names a version, no reply so far is current, and none to a request that is under way. */
export function forgetVersion() {
  newestAnswered = ++requests;
  state.version = `unknown ${requests}`;
}

/**
 * Of all the requests that have been answered, the one that was sent last tells the version of the data.
 * @param {string} route
 * @param {object} parameters
 * @param {{ signal?: AbortSignal, onVersion?: (version: string) => void }} options
 */
export async function send(route, parameters, { signal, onVersion } = {}) {
  const number = ++requests;
  const token = sessionStorage.getItem(TOKEN);
  const response = await fetch(`v1/${route}`, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    body: JSON.stringify(parameters),
    signal,
  });
  const version = response.headers.get("Credence-Data-Version");
  if (version !== null) onVersion?.(version);
  if (version !== null && number > newestAnswered) [newestAnswered, state.version] = [number, version];
  if (response.status === 401 && token === sessionStorage.getItem(TOKEN)) state.needsToken = true;
  if (response.ok) return response;
  // A refusal that is no JSON comes from a proxy, and says nothing of what the server did.
  throw new Refused(response.status, await response.json());
}

/**
 * A number that JavaScript would round or respell stays text. A reply that was cut off is no JSON, and fails.
 * @param {Response} response
 */
export async function parsed(response) {
  return JSON.parse(
    (await response.text()).replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) => {
      if (token.startsWith('"')) return token;
      const digits = withoutZeros(token);
      return String(Number(digits)) === digits ? digits : `"${digits}"`;
    }),
  );
}
