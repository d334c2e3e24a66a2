// The sides of one conflict, each once, with its votes, its sources and what choosing it would do.

import { action, html } from "./dom.js";
import { factLine, sourceOf } from "./facts.js";
import { inPageWords } from "./problems.js";
import { counted, excerpt, joined, measuresOf, number, shortened, value } from "./words.js";

const MOST_VALUES = 3;
const MOST_ROWS = 20;
const NAME_COLUMN = /(^|_)(name|title|label)$/i;

/**
 * @typedef {Dispute["rivals"][number]} Rival
 * @typedef {object} Setting
 * @property {string} peer
 * @property {Impact | undefined} impact
 * @property {((verb: "keep" | "drop", move: Move) => void) | null} decide
 */

/** @param {Dispute} dispute @param {number[]} numbers */
function rivalsAt({ rivals }, numbers) {
  return numbers.flatMap((each) => rivals[each - 1] ?? []);
}

/** The distinct values that some rows of one table have in a column. @param {Fact[]} rows @param {number} column */
function valuesIn(rows, column) {
  return [...new Set(rows.map((row) => row.values[column] ?? null))];
}

/** Whether its rivals are several rows of one table, which can be compared column by column. @param {Dispute} dispute */
function isInOneTable({ rivals: [first, ...others] }) {
  return (
    others.length > 0 && others.every(({ peer, table }) => peer === first?.peer && table === first.table)
  );
}

/** The first column in which it differs from all its rivals, or else from any. @param {Dispute} dispute @param {Fact} row */
function telling({ rivals }, row) {
  const isOwn = (/** @type {number} */ i) =>
    rivals.every((other) => other === row || other.values[i] !== row.values[i]);
  return row.involved.find(isOwn) ?? row.involved[0] ?? 0;
}

/** As in "city Bergen". @param {Dispute} dispute @param {Fact} row */
function claimOf(dispute, row) {
  const column = telling(dispute, row);
  return [
    `${row.columns[column]} `,
    value(excerpt(row.values[column] ?? null, valuesIn(dispute.rivals, column))),
  ];
}

/** The column by which people would call the row: a name, or else the first. @param {Fact} row */
function naming(row) {
  return Math.max(
    0,
    row.columns.findIndex((name, i) => NAME_COLUMN.test(name) && row.values[i] !== null),
  );
}

/** @param {Fact} row @param {string} peer */
function titleOf(row, peer) {
  const owner = row.peer === peer ? "the" : `${row.peer}'s`;
  return [`${owner} ${row.table} `, value(excerpt(row.values[naming(row)] ?? null))];
}

/** @param {Dispute} dispute @param {Move} move @param {string} peer */
function effectOf(dispute, { against, picks_values: picksValues }, peer) {
  const losers = rivalsAt(dispute, against);
  const [first] = losers;
  if (!first) return [];
  const isOneSide = first.involved.every((column) => valuesIn(losers, column).length === 1);
  if (picksValues)
    return [
      "outvotes ",
      ...(isOneSide && first.involved.length === 1
        ? claimOf(dispute, first)
        : [`the values of ${losers.length === 1 ? `rival ${against[0]}` : counted(losers.length, "row")}`]),
      "; the rows stay",
    ];
  if (!isInOneTable(dispute))
    return [
      "drops ",
      ...joined(
        losers.map((row) => html("span", {}, titleOf(row, peer))),
        " and ",
      ),
    ];
  if (losers.length === 1) {
    const claim = naming(first) === telling(dispute, first) ? [] : [" with ", ...claimOf(dispute, first)];
    return [`drops rival ${against[0]}, `, ...titleOf(first, peer), ...claim];
  }
  const rows = `${number(losers.length)} rows of ${first.table}`;
  if (isOneSide) return [`drops ${rows} with `, ...claimOf(dispute, first)];
  return [losers.length > MOST_VALUES ? `drops ${rows}` : `drops rivals ${against.join(" and ")}`];
}

/** One that would be refused is not offered. @param {DecidedDispute} dispute @param {Side} side @param {Setting} setting */
function moves(dispute, side, { peer, decide }) {
  if (!decide || dispute.state === "decided") return [];
  return /** @type {const} */ (["keep", "drop"]).map((verb) => {
    const move = side[verb];
    if (!move || (verb === "keep" && dispute.size === 1) || (verb === "drop" && move.against.length === 0))
      return null;
    if (move.refusal !== null) {
      const title = `It cannot be ${verb === "keep" ? "kept" : "dropped"}`;
      return html(
        "details",
        { class: "quiet refused" },
        html("summary", {}, title),
        inPageWords(move.refusal),
      );
    }
    const label = `${verb === "keep" ? "Keep" : "Drop"} rival ${move.rival}${side.rivals.length > 1 ? " and its side" : ""}`;
    return action(
      [html("strong", {}, label), " ", html("span", {}, effectOf(dispute, move, peer))],
      () => decide(verb, move),
      {
        class: verb === "keep" ? "move primary" : "move",
        "data-key": `${dispute.id} ${verb} ${move.rival}`,
      },
    );
  });
}

/** @param {Side} side @param {Rival[]} rows */
function backing({ votes, sources }, rows) {
  const names = sources.map(({ source, votes: own }) =>
    html(
      "span",
      { title: source ?? "" },
      value(excerpt(source?.replace(/^.*\/(?=[^/]+\.\w+$)/, "") ?? null)),
      sources.length > 1 && ` (${number(own)})`,
    ),
  );
  const fates = [...new Set(rows.map(({ fate }) => fate))];
  return html(
    "div",
    { class: "backing" },
    html(
      "p",
      { class: "votes" },
      votes === 0 ? "Not stored" : [`${counted(votes, "vote")} from `, ...joined(names, ", ")],
    ),
    html(
      "p",
      { class: "quiet" },
      html("span", { class: "fates" }, fates.join(", ")),
      rows.length === 1 && rows[0] && [" ", sourceOf(rows[0])],
    ),
  );
}

/** @param {Dispute} dispute @param {Rival[]} rows @param {number[]} columns */
function claims(dispute, rows, columns) {
  return html(
    "dl",
    {},
    columns.map((column) => {
      const rivals = isInOneTable(dispute) ? valuesIn(dispute.rivals, column) : [];
      const own = valuesIn(rows, column);
      const shown = [
        ...joined(
          own.slice(0, MOST_VALUES).map((each) => shortened(each, rivals)),
          ", ",
        ),
        own.length > MOST_VALUES && ", …",
      ];
      const isMarked = rows[0]?.involved.includes(column);
      return html(
        "div",
        {},
        html("dt", {}, rows[0]?.columns[column]),
        html("dd", {}, isMarked ? html("mark", { title: "In dispute" }, shown) : shown),
      );
    }),
  );
}

/** @param {Side} side @param {Rival[]} rows */
function members({ rivals }, rows) {
  const lines = rows
    .slice(0, MOST_ROWS)
    .map((row, i) => html("li", { value: rivals[i] ?? 0 }, factLine(row)));
  const rest = rows.length - lines.length;
  return html(
    "details",
    {},
    html("summary", {}, `Its ${counted(rows.length, "row")}`),
    html("ol", {}, lines),
    rest > 0 && `and ${number(rest)} more`,
  );
}

/** @param {Dispute} dispute @param {Side} side @param {Impact | undefined} impact */
function gains({ id }, { rivals }, impact) {
  const own = impact?.conflicts.find((each) => each.id === id)?.by_rival[(rivals[0] ?? 1) - 1];
  if (!impact || !own) return [];
  return measuresOf(impact).map(({ index, name }) =>
    html("p", { class: "quiet gain" }, "Keeping it takes ", value(own[index] ?? null), ` from ${name}.`),
  );
}

/** @param {DecidedDispute} dispute @param {Setting} setting */
export function sides(dispute, setting) {
  const all = dispute.sides.map((side) => ({ side, rows: rivalsAt(dispute, side.rivals) }));
  const [first] = dispute.rivals;
  const positions = first && isInOneTable(dispute) ? [...first.columns.keys()] : null;
  const common = positions?.filter((column) => valuesIn(dispute.rivals, column).length === 1) ?? [];
  // A column that varies within a side says nothing of the side.
  const compared = positions?.filter(
    (column) =>
      !common.includes(column) &&
      (first?.involved.includes(column) || all.every(({ rows }) => valuesIn(rows, column).length === 1)),
  );
  const cards = all.map(({ side, rows }) => {
    const others = side.rivals.length - 1;
    const title = `Rival ${side.keep?.rival ?? side.rivals[0]}${others > 0 ? ` and ${number(others)} like it` : ""}`;
    const where =
      !positions && rows[0] && html("span", { class: "quiet" }, ` ${rows[0].peer}.${rows[0].table}`);
    return html(
      "section",
      { class: "side", "aria-label": title },
      html("h4", {}, title, where),
      backing(side, rows),
      html(
        "div",
        {},
        claims(dispute, rows, compared ?? [...(rows[0]?.columns.keys() ?? [])]),
        others > 0 && members(side, rows),
      ),
      html("div", { class: "moves" }, gains(dispute, side, setting.impact), moves(dispute, side, setting)),
    );
  });
  const shared = common.map((column) =>
    html(
      "span",
      { class: "cell" },
      html("span", { class: "quiet" }, `${first?.columns[column]} `),
      shortened(first?.values[column] ?? null),
    ),
  );
  return [
    html("div", { class: "sides" }, cards),
    shared.length > 0 &&
      html("div", { class: "fact common" }, html("span", { class: "quiet" }, "All have"), shared),
  ];
}
