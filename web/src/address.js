// What the address bar holds. It is all after the #, which goes to no server.

/** Each member with its values, of which the first is the default. Without any, it is free text. */
const MEMBERS = {
  query: [],
  repair: ["", "null", "cardinality", "delta"],
  trust: ["", "hard", "soft"],
  show: ["ranges", "answers", "duplicates", "solution"],
  per: [],
  only: ["", "certain", "disputed"],
  chart: [],
  search: [],
  state: ["", "open", "settled", "decided", "stale"],
  table: [],
  constraint: [],
  column: [],
  order: ["size", "key", "table", "impact"],
  conflict: [],
  scores: ["", "shown"],
};
/** Those of the answers, and of the conflicts. */
const PAGES = ["page", "list"];

/** @typedef {Record<keyof MEMBERS, string> & { page: number, list: number }} View */

/** @returns {View} */
export function readAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const texts = Object.entries(/** @type {Record<string, string[]>} */ (MEMBERS)).map(([name, allowed]) => {
    const text = given.get(name) ?? "";
    return [name, allowed.length === 0 || allowed.includes(text) ? text : allowed[0]];
  });
  const pages = PAGES.map((name) => {
    const page = Number(given.get(name));
    return [name, Number.isInteger(page) && page > 0 && page < 1e12 ? page : 1];
  });
  return Object.fromEntries([...texts, ...pages]);
}

/** @param {View} view @param {boolean} replaces Whether Back is to skip the address as it is now. */
export function writeAddress(view, replaces) {
  const defaults = /** @type {Record<string, string[]>} */ (MEMBERS);
  const parts = Object.entries(view)
    .filter(([name, own]) => own !== (PAGES.includes(name) ? 1 : (defaults[name]?.[0] ?? "")))
    .map(([name, own]) => [name, String(own)]);
  const hash = `#${new URLSearchParams(parts)}`;
  if (hash !== (location.hash || "#")) history[replaces ? "replaceState" : "pushState"](null, "", hash);
}
