// Each constraint with its violations.

import { button, html } from "./dom.js";
import { rivals } from "./facts.js";
import { badge, cited, counted, number } from "./words.js";

/** @param {ConstraintReport} report */
function verdict(report) {
  if (report.dropped) return badge("unknown", "not checked");
  return report.violations === 0
    ? badge("clean", "no violation")
    : badge("disputed", counted(report.violations, "violation"));
}

/** @param {ConstraintReport} report */
function notes(report) {
  const { violations, samples, skipped_rows: skipped } = report;
  return [
    report.dropped &&
      `It ${report.closes_cycle ? "would close a cycle of needs" : "names an inconsistent neighbor"}, so it is dropped.`,
    violations > samples.length &&
      `${number(samples.length)} of ${number(violations)} are shown. ${counted(report.rows, "row")} take part.`,
    skipped > 0 &&
      `It asks nothing of ${counted(skipped, "row")} with null in ${report.null_columns.join(" or ")}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/**
 * @param {ConstraintReport} report
 * @param {number} index
 * @param {(() => void) | null} showMore
 */
export function constraint(report, index, showMore) {
  const head = [verdict(report), html("span", {}, cited(report.constraint))];
  const note = notes(report);
  if (!note && report.samples.length === 0)
    return html("div", { class: "constraint" }, html("div", { class: "head" }, head));
  return html(
    "details",
    { class: "constraint", open: true },
    html("summary", {}, html("span", { class: "head" }, head)),
    html("div", { class: "violations" }, report.samples.map(rivals)),
    note !== "" &&
      html(
        "p",
        { class: "quiet" },
        `${note} `,
        showMore &&
          report.violations > report.samples.length &&
          button("Show more", showMore, { class: "link", "data-key": `more ${index}` }),
      ),
  );
}
