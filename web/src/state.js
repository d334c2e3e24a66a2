// The page's one state. Every change goes through here, and then all the parts are drawn from it again.

import { readAddress, writeAddress } from "./address.js";

/** @import { View } from "./address.js" */

/**
 * A decision or an undo, from the click until its reply.
 * @typedef {object} Write
 * @property {"decide" | "undo"} route
 * @property {object} parameters
 * @property {string} conflict Its id, or empty if it is about many.
 * @property {string} subject What it is about, in words.
 * @property {string[]} [seen] The decisions that its conflict had.
 * @property {() => void} [done]
 */
/** @typedef {{ write: Write, reply?: Decided, error?: unknown }} Outcome */
/** @typedef {{ row: (string | null)[], per?: string[], column?: string | null }} Explained */

export const state = {
  /** What is in the address. */
  view: readAddress(),
  /** The version of the data, as the server has last named it. A reply of another version is outdated. */
  version: "",
  /** How often the query has been run, and how often what has failed is to be tried again. */
  runs: 0,
  retries: 0,
  needsToken: false,

  /** @type {Explained | null} */
  explained: null,
  /** The most violations to show of a constraint, and the most sides of a conflict. */
  samples: 3,
  sides: 6,

  /** The ids of the selected conflicts, or all that match. @type {Set<string> | "all"} */
  selected: new Set(),
  /** The rule for the selected conflicts whose effect is shown. @type {object | null} */
  proposal: null,
  /** What has been typed as a note, by conflict. @type {Map<string, string>} */
  notes: new Map(),
  /** The first is under way, and the others wait for it. @type {Write[]} */
  writes: [],
  /** @type {Outcome[]} */
  outcomes: [],
  /** The decisions that were made here, by their id and time. @type {Set<string>} */
  made: new Set(),
  /** Someone else's decision, which one more click would take back. */
  confirming: "",
  /**
   * Where the list is to go on once it is current: at the first of these conflicts that it still has, or else
   * at that position.
   * @type {{ from: string, following: string[], position: number } | null}
   */
  advance: null,
};

/** @type {() => void} */
let drawAll = () => {};
let isDrawing = false;
let isDue = false;

/** @param {() => void} draw */
export function drawWith(draw) {
  drawAll = draw;
  redraw();
}

/** A part may change the state while it is drawn. All are then drawn once more. */
export function redraw() {
  isDue = true;
  if (isDrawing) return;
  isDrawing = true;
  try {
    while (isDue) {
      isDue = false;
      drawAll();
    }
  } finally {
    isDrawing = false;
  }
}

/** @param {Partial<typeof state>} change */
export function update(change) {
  Object.assign(state, change);
  redraw();
}

/** Drops what belonged to the old view. @param {View} view */
function follow(view) {
  const old = state.view;
  const changed = (/** @type {(keyof View)[]} */ ...names) => names.some((name) => view[name] !== old[name]);
  if (changed("query", "show", "per", "repair", "trust")) state.explained = null;
  if (changed("conflict")) Object.assign(state, { sides: 6, confirming: "" });
  if (changed("search", "state", "table", "constraint", "column", "order", "repair", "trust"))
    Object.assign(state, { selected: new Set(), proposal: null, advance: null });
  update({ view });
}

/** @param {Partial<View>} change @param {boolean} replaces */
export function go(change, replaces = false) {
  writeAddress({ ...state.view, ...change }, replaces);
  follow(readAddress());
}

addEventListener("hashchange", () => follow(readAddress()));

/** The options that every request carries. Without one, the server takes its own default. */
export function semantics() {
  return { repair: state.view.repair || null, trust: state.view.trust || null };
}

/** What makes a request one for a report, if the page shows one. */
export function reportChoices() {
  return state.view.show === "ranges" ? { answers: "ranges", per: state.view.per || null } : null;
}
