// One column of a report as a chart, with a band for the range of each value. Dates and numbers lie along an
// axis, and any other identities each get a line of their own.

import { action, html, svg } from "./dom.js";
import { excerpt, isNumeric, typed, value, withoutZeros } from "./words.js";

/** @import { Report } from "./report.js" */

export const CHART_ROWS = 400;
const HEIGHT = 280;
const MARGIN = { top: 12, right: 16, bottom: 28, left: 56 };
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 6 });

/** @typedef {ReturnType<typeof pointsOf>[number]} Point */

/** NaN for a cell that has no place on an axis. @param {string | null | undefined} cell */
function amount(cell) {
  return Number.isFinite(Number(cell ?? NaN)) ? Number(cell) : NaN;
}

/** @param {string | null} cell @param {string} type */
function positionOf(cell, type) {
  if (cell === null || isNumeric(type)) return amount(cell);
  if (type === "date") return Date.parse(cell);
  return type === "timestamp" ? Date.parse(`${cell.replace(" ", "T")}Z`) : NaN;
}

/** @param {Report} report @param {number} column */
function pointsOf(report, column) {
  const { rows, types } = report.answers;
  const key = report.identifying[0] ?? 0;
  return rows.map((row, number) => {
    const doubt = report.doubtAt(number, column);
    const name = row[key] ?? null;
    const shown = row[doubt ? column : column + 1] ?? null;
    // A bound without an end proves nothing on that side.
    const end = (/** @type {number} */ at, /** @type {number} */ open) =>
      doubt?.bounded && row[at] === null ? open : amount(row[at]);
    return {
      name:
        name !== null && isNumeric(types[key] ?? "")
          ? withoutZeros(name)
          : excerpt(types[key] === "timestamp" ? (name?.replace(/ 00:00:00$/, "") ?? null) : name),
      x: positionOf(name, types[key] ?? ""),
      y: amount(shown),
      low: end(column + 1, -Infinity),
      high: end(column + 2, Infinity),
      isCertain: report.certaintyOf(row) === "certain",
      words: html("span", {}, typed(shown, types[column]), doubt && [" (", report.inWords(doubt), ")"]),
      explain: () => report.explain(row, column),
    };
  });
}

/** Round values from at most the least of them to at least the greatest. @param {number[]} values */
function ticksFor(values) {
  const finite = values.filter(Number.isFinite);
  const [least, most] = finite.length > 0 ? [Math.min(...finite), Math.max(...finite)] : [0, 1];
  const rough = (most - least || Math.abs(most) || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((times) => times * power >= rough) ?? 10);
  const first = Math.floor(least / step);
  return Array.from(
    { length: Math.max(2, Math.ceil(most / step) - first + 1) },
    (_, i) => (first + i) * step,
  );
}

/** Maps the one stretch onto the other, and what lies beyond it to its ends. @param {number[]} from @param {number} start @param {number} end */
function scale(from, start, end) {
  const [least = 0, most = 1] = [from[0], from.at(-1)];
  return (/** @type {number} */ own) =>
    start + (end - start) * (most === least ? 0.5 : Math.min(1, Math.max(0, (own - least) / (most - least))));
}

/** The stretches of points that pass the test, so that a gap stays a gap. @param {Point[]} points @param {(point: Point) => boolean} test */
function stretches(points, test) {
  /** @type {Point[][]} */
  const all = [[]];
  for (const point of points) {
    if (test(point)) all.at(-1)?.push(point);
    else all.push([]);
  }
  return all.filter((each) => each.length > 0);
}

/** @param {Point} point @param {number} x @param {(own: number) => number} yOf */
function marker({ name, y, low, high, isCertain, words, explain }, x, yOf) {
  const label = `${name}: ${words.textContent}${isCertain ? "" : ", not in every resolution"}`;
  const made = svg(
    "g",
    {
      class: `point acts${isCertain ? "" : " unsure"}`,
      role: "button",
      tabindex: low === high && isCertain ? -1 : 0,
      "aria-label": label,
    },
    svg("title", {}, label),
    low < high && svg("line", { x1: x, x2: x, y1: yOf(low), y2: yOf(high) }),
    !Number.isNaN(low) && svg("circle", { cx: x, cy: yOf(Number.isNaN(y) ? low : y), r: 3.5 }),
  );
  const open = () => made.ariaDisabled !== "true" && explain();
  made.addEventListener("click", open);
  made.addEventListener("keydown", (event) => event.key === "Enter" && (event.preventDefault(), open()));
  return made;
}

/** As many as have room, each under its own point. @param {Point[]} points @param {(own: number) => number} xOf @param {number} width */
function axisLabels(points, xOf, width) {
  const room = 7.5 * Math.max(...points.map(({ name }) => String(name).length)) + 16;
  let free = -Infinity;
  return points.flatMap(({ name, x }) => {
    if (xOf(x) < free || xOf(x) + room / 2 - 8 > width) return [];
    free = xOf(x) + room;
    return [svg("text", { x: xOf(x), y: HEIGHT - 8, class: "across" }, String(name))];
  });
}

/** @param {Point[]} unsorted @param {number} width */
function lineChart(unsorted, width) {
  const points = [...unsorted].sort((a, b) => a.x - b.x);
  const ticks = ticksFor(points.flatMap(({ y, low, high }) => [y, low, high]));
  const xOf = scale(
    points.map(({ x }) => x),
    MARGIN.left + 12,
    width - MARGIN.right - 24,
  );
  const yOf = scale(ticks, HEIGHT - MARGIN.bottom, MARGIN.top);
  /** @param {Point[]} some @param {"y" | "low" | "high"} member */
  const path = (some, member) => some.map((point) => `${xOf(point.x)},${yOf(point[member])}`).join(" ");
  return svg(
    "svg",
    { class: "chart", width, height: HEIGHT, role: "group", "aria-label": "Chart" },
    ticks.flatMap((tick) => [
      svg("line", { class: "grid", x1: MARGIN.left, x2: width - MARGIN.right, y1: yOf(tick), y2: yOf(tick) }),
      svg("text", { x: MARGIN.left - 6, y: yOf(tick) + 4 }, COMPACT.format(tick)),
    ]),
    axisLabels(points, xOf, width),
    stretches(points, ({ low, high }) => low <= high).map((some) =>
      svg("polygon", { class: "band", points: `${path(some, "high")} ${path([...some].reverse(), "low")}` }),
    ),
    stretches(points, ({ y }) => !Number.isNaN(y)).map((some) =>
      svg("polyline", { points: path(some, "y") }),
    ),
    points.map((point) => marker(point, xOf(point.x), yOf)),
  );
}

/** @param {Point} point */
function figures({ words, isCertain, explain }) {
  return action([words, !isCertain && ", not in every resolution"], explain, {
    class: "link",
    title: "Explain this cell",
  });
}

/** @param {Point[]} points */
function barChart(points) {
  const shareOf = scale(ticksFor([0, ...points.flatMap(({ y, low, high }) => [y, low, high])]), 0, 100);
  /** @param {string} kind @param {number} from @param {number} to */
  const piece = (kind, from, to) => {
    if (Number.isNaN(from) || Number.isNaN(to)) return null;
    const drawn = html("span", { class: kind });
    drawn.style.left = `${Math.min(shareOf(from), shareOf(to))}%`;
    drawn.style.width = `${Math.abs(shareOf(to) - shareOf(from))}%`;
    return drawn;
  };
  const lines = points.flatMap((point) => {
    const { name, y, low, high, isCertain } = point;
    const track = { class: isCertain ? "track" : "track unsure", "aria-hidden": true };
    return [
      value(name),
      html("span", track, piece("amount", 0, y), low < high && piece("band", low, high)),
      figures(point),
    ];
  });
  return html("div", { class: "bars", role: "group", "aria-label": "Chart" }, lines);
}

/** @param {Report} report @param {number} column @param {number} width */
export function chart(report, column, width) {
  const points = pointsOf(report, column);
  const placed = points.filter(({ x }) => !Number.isNaN(x));
  const hasAxis = placed.length > 1;
  const beside = points.filter((point) => hasAxis && !placed.includes(point));
  const legend = `The ${hasAxis ? "line" : "bar"} is the value in one resolution, and the band its range over all that have the row.`;
  const hasUnsure = (hasAxis ? placed : points).some(({ isCertain }) => !isCertain);
  return [
    hasAxis ? lineChart(placed, width) : barChart(points),
    ...beside.map((point) =>
      html("p", {}, "The axis has no place for ", value(point.name), ": ", figures(point)),
    ),
    html(
      "p",
      { class: "quiet" },
      legend,
      hasUnsure && ` A hollow ${hasAxis ? "point" : "bar"} is a row that some resolutions may lack.`,
    ),
  ];
}
