// Why an answer is certain, disputed or impossible.

import { html } from "./dom.js";
import { factLine } from "./facts.js";
import { warned } from "./problems.js";
import { badge, cited, counted, decisionWords, number, shortened, value } from "./words.js";

const MEANINGS = {
  certain: "It holds however the conflicts are resolved.",
  disputed: "It holds under some resolutions of the conflicts, and not under others.",
  impossible: "It holds under no resolution of the conflicts.",
};

/** @param {Account} account @param {string} peer @param {string} where */
function fate(account, peer, where) {
  const at = account.decided_by === peer ? "" : ` at ${account.decided_by}`;
  if (["overruled", "mended", "dropped"].includes(account.outcome)) return `is ${account.outcome}${at}`;
  if (account.standing !== "disputed") {
    return `is ${account.outcome === "not inserted" ? "never inserted" : `always ${account.outcome}`}${at}`;
  }
  return `is ${account.outcome}${at ? `${at} under some resolutions, so it is not passed on` : ` ${where}`}`;
}

/** @param {Weighing} weighing */
function weighingLine({ own, rival, rival_is_known: isKnown, known_values: known, decided_values: decided }) {
  if (isKnown) return html("p", { class: "reason" }, "The winning value is known.");
  /** @param {WeighedSide} side */
  const record = ({ source, known_right: right, known_wrong: wrong }) => [
    value(source),
    ` was right on ${number(right)} of ${number(right + wrong)}`,
  ];
  return html(
    "p",
    { class: "reason" },
    `The winning side weighs ${rival.weight}, and the losing side ${own.weight}`,
    known === 0
      ? ": no value is known yet, so each vote weighs 1."
      : [
          `. That was learnt from ${counted(known, "known value")}, ${number(decided)} of them from decisions: `,
          ...record(rival),
          ", and ",
          ...record(own),
          ".",
        ],
  );
}

/** @param {Ruling} ruling */
function verbOf({ kind, column, preference }) {
  if (kind === "tolerated")
    return `is tolerated${preference === column ? "" : ` (${preference})`}, and is taken from`;
  if (preference !== null) return `loses by ${preference} to`;
  return kind === "tied" ? "ties with" : "is null, and is filled from";
}

/** @param {Ruling} ruling @param {string} verb @param {Fact} other */
function rulingLine({ constraint, column, weighing }, verb, other) {
  return html(
    "li",
    {},
    "under ",
    ...cited(constraint),
    `, ${column === null ? "it" : `its ${column}`} ${verb}`,
    factLine(other),
    weighing && weighingLine(weighing),
  );
}

/** @param {Account["links"][number]} link */
function linkLine({ from, to, condition }) {
  const verb = condition === null ? "has the id of" : ["is linked by ", html("code", {}, condition), " to"];
  return html("li", {}, factLine(from), verb, factLine(to));
}

/** @param {Account} account @param {string} peer @returns {HTMLElement[]} */
function reasons(account, peer, where = "in that resolution") {
  const { constraint, because, missing, withheld } = account;
  const causes = because.map((cause) => html("li", {}, factLine(cause.row), reasons(cause, peer)));
  if (missing) causes.push(html("li", {}, "there is no row like", factLine(missing, true)));
  const line = html(
    "p",
    { class: "reason" },
    fate(account, peer, where),
    constraint && [", under ", ...cited(constraint), causes.length > 0 && ", since"],
    withheld && ". The reason lies in a table that is not shared.",
  );
  causes.push(
    ...account.rulings.map((each) => rulingLine(each, verbOf(each), each.rival)),
    ...account.victories.map((each) => rulingLine(each, `wins by ${each.preference} over`, each.row)),
    ...account.links.map(linkLine),
  );
  if (account.more_links > 0)
    causes.push(html("li", { class: "quiet" }, `and ${counted(account.more_links, "more link")}`));
  if (account.decision) {
    const verb = account.outcome === "dropped" ? "by " : "it was chosen by ";
    causes.push(html("li", {}, verb, decisionWords(account.decision)));
  }
  return causes.length > 0 ? [line, html("ul", { class: "causes" }, causes)] : [line];
}

/** @param {Explanation["derivations"][number]} derivation @param {string} peer */
function derivation({ rows, absent }, peer) {
  const parts = [...rows, ...absent].map((account, i) =>
    html(
      "div",
      {},
      html(
        "div",
        { class: "head" },
        i >= rows.length && html("em", {}, "unless"),
        badge(account.standing),
        factLine(account.row),
      ),
      (account.constraint !== null ||
        account.withheld ||
        account.decision !== null ||
        account.rulings.length + account.victories.length + account.links.length > 0) &&
        reasons(account, peer, "in one resolution"),
    ),
  );
  return html("li", {}, parts.length > 0 ? parts : "no row of a table");
}

/** @param {number} count */
function more(count) {
  return count > 0 && html("li", { class: "quiet" }, `and ${number(count)} more`);
}

/** @param {string} title @param {Fact[]} rows @param {number} unlisted */
function choices(title, rows, unlisted) {
  const lines = rows.map((row) => html("li", {}, factLine(row)));
  return rows.length > 0
    ? [html("p", {}, title), html("ul", { class: "accounts" }, lines, more(unlisted))]
    : [];
}

/** @param {Explanation["ranges"][number]} range */
function rangeEnds({ column, least, greatest }) {
  if (least.value === greatest.value)
    return [html("h3", {}, `Both ends of ${column} are `, value(least.value))];
  return Object.entries({ least, greatest }).flatMap(([name, end]) => [
    html("h3", {}, `The ${name} value of ${column} is `, value(end.value)),
    ...choices("A resolution that reaches it has", end.with, end.more_with),
    ...choices(
      end.with.length > 0 ? "It lacks" : "A resolution that reaches it lacks",
      end.without,
      end.more_without,
    ),
  ]);
}

/** The rows that give an answer, with what has become of each. @param {Explanation} reply @param {string} peer */
export function origin(
  { verdict, traced, derivations, more_derivations: unlisted, needs_no_rows: needsNone },
  peer,
) {
  if (!traced)
    return [
      html(
        "p",
        {},
        "Its rows cannot be followed through an aggregate, window or scalar subquery over disputed or tied rows.",
      ),
    ];
  if (derivations.length === 0)
    return [
      verdict === "impossible" && html("p", {}, "No rows that are stored or could be inserted give it."),
    ];
  const title = needsNone
    ? "It aggregates those of these rows that a resolution keeps, if any"
    : `It ${verdict === "impossible" ? "would come" : "comes"} from${derivations.length > 1 ? " any of" : ""}`;
  return [
    html("h3", {}, title),
    html(
      "ul",
      { class: "accounts" },
      derivations.map((each) => derivation(each, peer)),
      more(unlisted),
    ),
  ];
}

/** @param {Explanation} reply @param {string} peer */
export function explanation(reply, peer) {
  const { verdict, derivations, loss } = reply;
  const cells = reply.columns.map((name, i) =>
    html(
      "span",
      { class: "cell" },
      html("span", { class: "quiet" }, `${name} `),
      shortened(reply.row[i] ?? null),
    ),
  );
  const varies = reply.ranges.some(({ least, greatest }) => least.value !== greatest.value);
  const head = [
    html("div", { class: "fact answer" }, badge(verdict), cells),
    html(
      "p",
      {},
      MEANINGS[verdict],
      varies && " That is said of the row. Its values depend on the resolution.",
    ),
  ];
  if (
    verdict === "certain" &&
    !reply.needs_no_rows &&
    derivations[0]?.rows.some((account) => account.standing === "disputed")
  ) {
    head.push(html("p", {}, "Its rows are in dispute, but every resolution keeps some that give it."));
  }
  const lost =
    loss.length === 0
      ? []
      : [
          html("h3", {}, "One resolution loses it like this"),
          html(
            "ul",
            { class: "accounts" },
            loss.map((account) => html("li", {}, factLine(account.row), reasons(account, peer))),
            more(reply.more_loss),
          ),
        ];
  return [
    ...head,
    ...reply.ranges.flatMap(rangeEnds),
    ...origin(reply, peer),
    ...lost,
    ...warned(reply.stops),
  ];
}
