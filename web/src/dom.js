// Builds elements. A string always becomes a text node, so data is never taken for markup.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Child | Child[]} Children */
/** @typedef {Record<string, string | number | boolean>} Attributes */

/** @param {Element} parent @param {Children[]} children */
export function fill(parent, ...children) {
  parent.replaceChildren(
    ...children.flat().filter((child) => typeof child === "string" || child instanceof Node),
  );
}

/**
 * @template {Element} Made
 * @param {Made} element
 * @param {Attributes} attributes
 * @param {Children[]} children
 */
function dressed(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) element.setAttribute(name, String(value));
  }
  fill(element, ...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Children[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return dressed(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Children[]} children */
export function svg(tag, attributes = {}, ...children) {
  return dressed(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {Children} label @param {() => void} act @param {Attributes} attributes */
export function button(label, act, attributes = {}) {
  const made = html("button", { type: "button", ...attributes }, label);
  made.addEventListener("click", act);
  return made;
}

/**
 * A button that does something with the data that is shown, and so does nothing while that is outdated. The
 * second half of a double click may land on another one, and is ignored.
 * @param {Children} label @param {() => void} act @param {Attributes} attributes
 */
export function action(label, act, attributes = {}) {
  const made = html("button", { type: "button", ...attributes }, label);
  made.classList.add("acts");
  made.addEventListener("click", (event) => made.ariaDisabled !== "true" && event.detail < 2 && act());
  return made;
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${id}`);
  return element;
}

/**
 * A frame in which a wide table can be scrolled, by keyboard too.
 * @param {string} label @param {Child} content
 * @param {{ of: string, page: number }} [place] It keeps its place for as long as it shows pages of the same.
 */
export function scroller(label, content, place) {
  const kept = place && { "data-of": place.of, "data-page": place.page };
  return html(
    "div",
    { class: "scroller", role: "group", "aria-label": label, tabindex: 0, ...kept },
    content,
  );
}

/** @param {Children[]} names @param {HTMLElement[]} lines @param {Attributes} attributes @param {(column: number) => string | false} kindOf */
export function table(names, lines, attributes, kindOf = () => false) {
  const heads = names.map((name, i) => html("th", { scope: "col", class: kindOf(i) }, name));
  return html("table", attributes, html("thead", {}, html("tr", {}, heads)), html("tbody", {}, lines));
}

/** The chosen value is offered even if it is none of them. @param {HTMLSelectElement} select @param {string[]} values @param {string} chosen @param {string} [none] The label of the empty value. */
export function offer(select, values, chosen, none) {
  const all = [...new Set([...(none ? [""] : []), ...values, ...(chosen ? [chosen] : [])])];
  const old = [...select.options].map((option) => option.value);
  if (old.length !== all.length || all.some((each, i) => each !== old[i]))
    fill(
      select,
      all.map((each) => html("option", { value: each }, each || none)),
    );
  select.value = chosen || (all[0] ?? "");
}

/** For screen readers. @param {string} text */
export function announce(text) {
  byId("announcer", HTMLElement).textContent = text;
}
