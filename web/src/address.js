// What the address bar holds. It is all after the #, which goes to no server.

/** @typedef {Choices & { query: string, show: string, per: string, only: string, page: number }} View */

/** @param {string} name @param {string[]} allowed @param {URLSearchParams} given */
function oneOf(name, allowed, given) {
  return allowed.find((each) => each === given.get(name));
}

/** @param {Choices} defaults @returns {View} */
export function readAddress(defaults) {
  const given = new URLSearchParams(location.hash.slice(1));
  const page = Number(given.get("page"));
  return {
    query: given.get("query") ?? "",
    repair: oneOf("repair", ["null", "cardinality", "delta"], given) ?? defaults.repair,
    trust: oneOf("trust", ["hard", "soft"], given) ?? defaults.trust,
    show: oneOf("show", ["duplicates", "solution", "ranges"], given) ?? "",
    per: given.get("per") ?? "",
    only: oneOf("only", ["certain", "disputed"], given) ?? "",
    page: Number.isInteger(page) && page > 0 && page < 1e12 ? page : 1,
  };
}

/** @param {View} view */
export function writeAddress({ page, ...view }) {
  const parts = Object.entries({ ...view, page: page > 1 ? String(page) : "" }).filter(
    ([, text]) => text !== "",
  );
  const hash = `#${new URLSearchParams(parts)}`;
  if (hash !== location.hash) history.pushState(null, "", hash);
}
