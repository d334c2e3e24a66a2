// Steps through the pages of a list.

import { button, html } from "./dom.js";
import { number } from "./words.js";

/**
 * @param {string} name
 * @param {{ count: number, size: number, page: number }} list
 * @param {(page: number) => void} go
 */
export function pager(name, { count, size, page }, go) {
  const last = Math.max(1, Math.ceil(count / size));
  if (last === 1 && page === 1) return null;
  /** @param {string} label @param {number} to */
  const step = (label, to) =>
    button(label, () => go(to), { disabled: to === page || to < 1 || to > last, "data-key": label });
  return html(
    "nav",
    { class: "row", "aria-label": name },
    step("First", 1),
    step("Previous", page - 1),
    html("span", {}, `Page ${number(page)} of ${number(last)}`),
    step("Next", page + 1),
    step("Last", last),
  );
}
