// A part of the page that shows the outcome of one request at a time.

import { Refused } from "./api.js";
import { announce, button, fill, html } from "./dom.js";

/** @import { Children } from "./dom.js" */

/** @param {unknown} error @param {string | undefined} hint @param {Children[]} more */
function alert(error, hint, more) {
  const message =
    error instanceof Refused ? error.message : "The server did not answer, or its reply was cut off.";
  return html(
    "div",
    { class: "problem", role: "alert" },
    html("strong", {}, message),
    ...more,
    hint ? html("p", {}, hint) : null,
  );
}

/** In the server's own words. @param {unknown} error @param {Children[]} more */
export function refusal(error, ...more) {
  return alert(error, error instanceof Refused ? error.reply.hint : undefined, more);
}

/** @param {unknown} error @param {Children[]} more */
export function problem(error, ...more) {
  return error instanceof Refused && error.reply.status === "inconsistent"
    ? alert(error, "Tables, above, shows what cannot hold together.", more)
    : refusal(error, ...more);
}

export class Panel {
  #element;
  #running = new AbortController();

  /** @param {HTMLElement} element */
  constructor(element) {
    this.#element = element;
  }

  /** The server stops a query whose connection closes. */
  clear() {
    this.#running.abort();
    this.#show(null);
  }

  /**
   * Shows progress, and then what `work` gives. What is there already stays in sight, dimmed, until then.
   * @param {(signal: AbortSignal) => Promise<Children>} work
   * @param {(error: unknown) => Children} describe
   */
  async load(work, describe = problem) {
    this.#running.abort();
    const { signal } = (this.#running = new AbortController());
    const again = button("Try again", () => this.load(work, describe), { "data-key": "again" });
    const timer = this.#showProgress(() => {
      this.#running.abort();
      this.#show([html("p", {}, "Cancelled."), again]);
      announce("Cancelled.");
    });
    signal.addEventListener("abort", () => clearInterval(timer));
    const outcome = await work(signal).catch((error) => {
      if (!(error instanceof Refused) && !signal.aborted) console.error(error);
      return [describe(error), !(error instanceof Refused && error.code < 500) && again].flat();
    });
    clearInterval(timer);
    if (!signal.aborted) this.#show(outcome);
  }

  /** @param {() => void} cancel */
  #showProgress(cancel) {
    const start = performance.now();
    const elapsed = html("span", { class: "quiet" }, "0 s");
    this.#element.querySelector(":scope > .working")?.remove();
    this.#element.prepend(
      html(
        "div",
        { class: "working row" },
        html("progress", { "aria-label": "Working" }),
        elapsed,
        button("Cancel", cancel),
      ),
    );
    this.#element.ariaBusy = "true";
    return setInterval(
      () => (elapsed.textContent = `${Math.round((performance.now() - start) / 1000)} s`),
      250,
    );
  }

  /** The focus goes to the control that takes the place of the one that had it. @param {Children} content */
  #show(content) {
    const focused = this.#element.contains(document.activeElement) ? document.activeElement : null;
    fill(this.#element, content);
    this.#element.ariaBusy = null;
    if (!focused) return;
    const controls = [...this.#element.querySelectorAll("button")].filter((each) => !each.disabled);
    const key = focused.getAttribute("data-key");
    (controls.find((each) => key && each.dataset.key === key) ?? controls[0])?.focus();
  }
}
