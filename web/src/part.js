// A part of the page. It keeps no data, only what it needs to leave the reader's place as it is.

import { Refused } from "./api.js";
import { announce, button, byId, fill, html } from "./dom.js";
import { problem } from "./problems.js";
import { redraw } from "./state.js";

/** @import { Children } from "./dom.js" */
/** @import { Asked } from "./replies.js" */

/** @type {(() => Element | null | undefined) | null} */
let findFocus = null;

/** The focus moves as soon as there is such an element, unless the user has begun to type. @param {() => Element | null | undefined} find */
export function focusWhenDrawn(find) {
  findFocus = find;
}

export function moveFocus() {
  const found = findFocus?.();
  if (!(found instanceof HTMLElement)) return;
  findFocus = null;
  if (!document.activeElement?.matches("textarea, select, input:not([type=checkbox])")) found.focus();
}

/** @param {Asked<unknown>} asked */
function again(asked) {
  const retry = () => {
    asked.stop("waiting");
    redraw();
  };
  return button("Try again", retry, { "data-key": "again" });
}

/** @param {Asked<unknown>} asked */
function progress(asked) {
  const elapsed = html("span", { class: "quiet" }, "0 s");
  const timer = setInterval(() => {
    elapsed.textContent = `${Math.round((performance.now() - asked.since) / 1000)} s`;
    if (!elapsed.isConnected) clearInterval(timer);
  }, 250);
  const cancel = () => {
    asked.stop("cancelled");
    announce("Cancelled.");
    redraw();
  };
  // A bar that moves all the time would take a core from a server on the same machine.
  const bar = html("span", { role: "progressbar", "aria-label": "Working" }, "Working…");
  return html(
    "div",
    { class: "working row" },
    bar,
    elapsed,
    button("Cancel", cancel, { "data-key": "again" }),
  );
}

export class Part {
  /** @type {unknown[] | null} */
  #drawnFrom = null;
  /** @type {Asked<unknown> | null} */
  #waitsFor = null;

  /** @param {string} id */
  constructor(id) {
    this.element = byId(id, HTMLElement);
  }

  /** Draws it, unless it has been drawn from the same inputs. @param {unknown[]} inputs @param {() => Children} draw */
  show(inputs, draw) {
    const old = this.#drawnFrom;
    if (this.#waitsFor || old?.length !== inputs.length || inputs.some((each, i) => each !== old[i]))
      this.#replace(draw());
    this.#drawnFrom = inputs;
    this.#waitsFor = null;
    this.element.ariaBusy = null;
    this.markOutdated(false);
  }

  clear() {
    this.show([], () => null);
  }

  /**
   * Draws a reply. While that is fetched, what was there stays in sight, dimmed.
   * @template Reply
   * @param {Asked<Reply>} asked
   * @param {unknown[]} inputs What else `draw` reads.
   * @param {(reply: Reply) => Children} draw
   * @param {(error: unknown) => Children} describe
   */
  showReply(asked, inputs, draw, describe = problem) {
    const { status, reply, error } = asked;
    if (asked.isBusy) {
      this.#wait(asked);
    } else if (status === "cancelled") {
      this.show([asked], () => [html("p", {}, "Cancelled."), again(asked)]);
    } else if (reply === undefined) {
      const isFinal = error instanceof Refused && error.code < 500;
      this.show([error], () => [describe(error), !isFinal && again(asked)].flat());
    } else {
      this.show([reply, ...inputs], () => draw(reply));
    }
    this.markOutdated(asked.isBusy || asked.isOutdated);
  }

  /** What is outdated is dimmed, and nothing can be done with it. @param {boolean} isOutdated */
  markOutdated(isOutdated) {
    this.element.classList.toggle("outdated", isOutdated);
    for (const each of this.element.querySelectorAll(".acts")) each.ariaDisabled = isOutdated ? "true" : null;
  }

  /** @param {Asked<unknown>} asked */
  #wait(asked) {
    if (this.#waitsFor === asked) return;
    this.#waitsFor = asked;
    this.element.querySelector(":scope > .working")?.remove();
    this.element.prepend(progress(asked));
    this.element.ariaBusy = "true";
  }

  /** The focus and the scrolling go to the elements that take the place of those that had them. @param {Children} content */
  #replace(content) {
    const focused = this.element.contains(document.activeElement) ? document.activeElement : null;
    const frames = () => [...this.element.querySelectorAll(".scroller[data-of]")];
    const places = frames().map((frame) => ({
      of: frame.getAttribute("data-of"),
      page: frame.getAttribute("data-page"),
      left: frame.scrollLeft,
      top: frame.scrollTop,
      height: frame.getBoundingClientRect().height,
    }));
    fill(this.element, content);
    for (const frame of frames()) {
      const old = places.find(({ of }) => of === frame.getAttribute("data-of"));
      if (!old || !(frame instanceof HTMLElement)) continue;
      const isTurned = old.page !== frame.dataset.page;
      // A short last page would pull its buttons away from under the pointer.
      if (isTurned) frame.style.minHeight = `${old.height}px`;
      frame.scrollTo(old.left, isTurned ? 0 : old.top);
    }
    if (focused) this.#successorOf(focused)?.focus({ preventScroll: true });
  }

  /** It is never a button that acts, so that a second Enter does nothing else. @param {Element} focused */
  #successorOf(focused) {
    const controls = [...this.element.querySelectorAll("[data-key]:not(:disabled)")];
    const key = focused.getAttribute("data-key");
    const found =
      controls.find((each) => each.getAttribute("data-key") === key) ??
      (focused.closest("nav") && this.element.querySelector("nav button:enabled")) ??
      this.element.querySelector("[tabindex]");
    return found instanceof HTMLElement ? found : null;
  }
}
