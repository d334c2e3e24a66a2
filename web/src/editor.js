// The query box and the schema beside it.

import { Refused } from "./api.js";
import { button, byId, fill, html } from "./dom.js";
import { problem } from "./panel.js";
import { quoted } from "./words.js";

export const box = byId("query", HTMLTextAreaElement);

box.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) box.form?.requestSubmit();
});
box.addEventListener("input", () => (box.ariaInvalid = null));

/** @param {string} name @param {string} title */
function inserter(name, title) {
  const insert = () => {
    box.setRangeText(quoted(name), box.selectionStart, box.selectionEnd, "end");
    box.focus();
  };
  return button(name, insert, { class: "link", title });
}

/** @param {Schema} schema */
export function showSchema(schema) {
  const tables = schema.tables.map((table) =>
    html(
      "div",
      { class: "schema" },
      html("strong", {}, inserter(table.name, "Insert its name")),
      table.columns.map((column) =>
        html(
          "span",
          {},
          inserter(column.name, "Insert its name"),
          html("span", { class: "quiet" }, ` ${column.type}`),
        ),
      ),
    ),
  );
  fill(byId("schema", HTMLElement), tables);
}

/** Quotes the line at fault, and selects the place in the box. @param {unknown} error @param {string} query */
export function placedProblem(error, query) {
  if (!(error instanceof Refused) || error.reply.file !== "query") return problem(error);
  const { line = 1, column = 1, length = 1 } = error.reply;
  const lines = query.split(/\r\n?|\n/);
  // The server counts characters, and JavaScript halves of them.
  const letters = [...(lines[line - 1] ?? "")];
  const before = letters.slice(0, column - 1).join("");
  const fault = letters.slice(column - 1, column - 1 + length).join("");
  if (box.value === query) {
    const start = [...lines.slice(0, line - 1), before].join("\n").length;
    box.setSelectionRange(start, start + fault.length);
    box.ariaInvalid = "true";
  }
  return problem(
    error,
    html("span", { class: "quiet" }, ` line ${line}, column ${column}`),
    html("pre", {}, before, html("mark", {}, fault || " "), letters.slice(column - 1 + length).join("")),
  );
}
