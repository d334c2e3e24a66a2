// The peers, in rows from the served one down to those that it depends on.

import { html, scroller, svg } from "./dom.js";
import { SIGNS } from "./words.js";

const NODE = { width: 132, height: 46 };
const STEP = { x: 152, y: 100 };
const LONGEST_NAME = 14;
const TRUST_CAPTION = "An arrow says how much a peer trusts its neighbor, compared with itself. ";
const READS_CAPTION = "One marked “reads” leads to a neighbor from which the peer derives a table.";

/** @typedef {{ x: number, y: number }} Point */

/** One arrow for each neighbor that a peer trusts, derives a table from, or both. @param {Peers} reply */
function linksOf({ trust, derives }) {
  /** @param {Link} a @returns {(b: Link) => boolean} */
  const isLike = (a) => (b) => a.peer === b.peer && a.neighbor === b.neighbor;
  return [
    ...trust.map((link) => ({
      ...link,
      kind: link.trust,
      label: derives.some(isLike(link)) ? `${link.trust}, reads` : link.trust,
    })),
    ...derives
      .filter((link) => !trust.some(isLike(link)))
      .map((link) => ({ ...link, kind: "reads", label: "reads" })),
  ];
}

/** Each peer is below all that depend on it, unless that closes a cycle. @param {Peers} reply */
function rowsOf(reply) {
  /** @param {string} name */
  const neighbors = (name) =>
    linksOf(reply)
      .filter((link) => link.peer === name)
      .map((link) => link.neighbor);
  const seen = new Set();
  /** @type {string[]} */
  const order = [];
  /** @param {string} name */
  const visit = (name) => {
    if (seen.has(name)) return;
    seen.add(name);
    neighbors(name).reverse().forEach(visit);
    order.unshift(name);
  };
  [reply.peer, ...reply.peers.map((peer) => peer.name)].forEach(visit);

  const depths = new Map();
  /** @type {string[][]} */
  const rows = [];
  order.forEach((name, index) => {
    const depth = depths.get(name) ?? 0;
    (rows[depth] ??= []).push(name);
    for (const below of neighbors(name).filter((other) => order.indexOf(other) > index)) {
      depths.set(below, Math.max(depths.get(below) ?? 0, depth + 1));
    }
  });
  return rows;
}

/**
 * Between adjacent rows it goes straight. Otherwise it goes round: down on the right, and up on the left.
 * @param {Point} from
 * @param {Point} to
 * @param {number} reach How far the rows extend from the middle.
 */
function route(from, to, reach) {
  const side = Math.sign(to.y - from.y);
  if (Math.abs(to.y - from.y) === STEP.y) {
    const lane = side > 0 ? 0 : -42; // Apart from the arrow that may go the other way.
    const spread = Math.max(-20, Math.min(20, (to.x - from.x) / 6));
    const start = { x: from.x + lane + spread, y: from.y + (side * NODE.height) / 2 };
    const end = { x: to.x + lane - spread, y: to.y - side * (NODE.height / 2 + 2) };
    const label = { x: (start.x + end.x) / 2, y: (start.y + end.y) / 2 + 2 };
    return { path: `M${start.x},${start.y} L${end.x},${end.y}`, label };
  }

  const [start, end] = [from.x + (side * NODE.width) / 2, to.x + side * (NODE.width / 2 + 2)];
  const outermost = side * (reach + 12 + Math.abs(to.y - from.y) / 10);
  const bend = (8 * outermost - start - end) / 6;
  return {
    path: `M${start},${from.y} C${bend},${from.y} ${bend},${to.y} ${end},${to.y}`,
    label: { x: outermost, y: (from.y + to.y) / 2 },
  };
}

/** @param {Peers["peers"][number]} peer @param {Point} at @param {boolean} isServed */
function node(peer, at, isServed) {
  const letters = [...peer.name];
  const name = letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : peer.name;
  return svg(
    "g",
    { class: `node ${peer.state}${isServed ? " served" : ""}`, transform: `translate(${at.x},${at.y})` },
    svg("title", {}, `${peer.name}${peer.remote ? ", on another server" : ""}`),
    svg("rect", { x: -NODE.width / 2, y: -NODE.height / 2, ...NODE, rx: 8 }),
    svg("text", { class: "name", y: -3 }, name),
    svg("text", { class: "state", y: 14 }, `${SIGNS[peer.state]} ${peer.state}`),
  );
}

/** @param {Peers} reply */
function inWords(reply) {
  return html(
    "ul",
    { class: "unseen" },
    reply.peers.map((peer) => html("li", {}, `${peer.name} is ${peer.state}.`)),
    reply.derives.map((link) => html("li", {}, `${link.peer} derives a table from ${link.neighbor}.`)),
    reply.trust.map((link) =>
      html(
        "li",
        {},
        `${link.peer} trusts ${link.neighbor} ${link.trust === "more" ? "more than" : "the same as"} itself.`,
      ),
    ),
  );
}

/** @param {Peers} reply */
export function graph(reply) {
  const rows = rowsOf(reply);
  const places = new Map(
    rows.flatMap((row, depth) =>
      row.map((name, i) => [name, { x: (i - (row.length - 1) / 2) * STEP.x, y: depth * STEP.y }]),
    ),
  );
  /** @param {string} name */
  const at = (name) => places.get(name) ?? { x: 0, y: 0 };
  const reach = ((Math.max(...rows.map((row) => row.length)) - 1) * STEP.x + NODE.width) / 2;
  const arrows = linksOf(reply).map((link) => ({
    kind: link.kind,
    text: link.label,
    ...route(at(link.peer), at(link.neighbor), reach),
  }));
  const half =
    Math.max(reach, ...arrows.map((arrow) => Math.abs(arrow.label.x) + 4 * arrow.text.length + 6)) + 3;
  const size = { width: 2 * half, height: (rows.length - 1) * STEP.y + NODE.height + 6 };
  const picture = svg(
    "svg",
    {
      class: "graph",
      ...size,
      viewBox: `${-half} ${-NODE.height / 2 - 3} ${size.width} ${size.height}`,
      "aria-hidden": true,
    },
    svg(
      "marker",
      {
        id: "tip",
        viewBox: "0 0 10 10",
        refX: 8,
        refY: 5,
        markerWidth: 11,
        markerHeight: 11,
        markerUnits: "userSpaceOnUse",
        orient: "auto",
      },
      svg("path", { d: "M0,0 L10,5 L0,10 z" }),
    ),
    arrows.map((arrow) =>
      svg("path", { class: `arrow ${arrow.kind}`, d: arrow.path, "marker-end": "url(#tip)" }),
    ),
    arrows.map((arrow) => svg("text", { class: "trust", ...arrow.label }, arrow.text)),
    reply.peers.map((peer) => node(peer, at(peer.name), peer.name === reply.peer)),
  );
  picture.style.minWidth = `${0.7 * size.width}px`;
  return [
    scroller("Graph of the peers", picture),
    inWords(reply),
    arrows.length > 0 &&
      html(
        "p",
        { class: "quiet caption" },
        reply.trust.length > 0 && TRUST_CAPTION,
        reply.derives.length > 0 && READS_CAPTION,
      ),
  ];
}
