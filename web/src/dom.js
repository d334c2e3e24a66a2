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
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${id}`);
  return element;
}

/** A frame in which a wide table can be scrolled, by keyboard too. @param {string} label @param {Child} content */
export function scroller(label, content) {
  return html("div", { class: "scroller", role: "group", "aria-label": label, tabindex: 0 }, content);
}

/** For screen readers. @param {string} text */
export function announce(text) {
  byId("announcer", HTMLElement).textContent = text;
}
