// Requests to the server that sent the page.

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

/**
 * @param {string} route
 * @param {object} parameters
 * @param {AbortSignal} signal
 */
export async function send(route, parameters, signal) {
  const token = sessionStorage.getItem(TOKEN);
  const response = await fetch(`v1/${route}`, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    body: JSON.stringify(parameters),
    signal,
  });
  if (response.ok) return response;
  const reply = await response.json().catch(() => ({ status: "error", message: `HTTP ${response.status}` }));
  throw new Refused(response.status, reply);
}

/** A number that JavaScript would round or respell stays text. @param {string} json */
function parseExactly(json) {
  return JSON.parse(
    json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
      token.startsWith('"') || String(Number(token)) === token ? token : `"${token}"`,
    ),
  );
}

/**
 * A reply that was cut off is no JSON, and so fails here.
 * @template Reply
 * @param {string} route
 * @param {object} parameters
 * @param {AbortSignal} signal
 * @returns {Promise<Reply>}
 */
export async function ask(route, parameters, signal) {
  return parseExactly(await (await send(route, parameters, signal)).text());
}
