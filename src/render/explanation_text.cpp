#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "render/disputes.h"
#include "render/reports.h"
#include "render/words.h"

namespace credence::render {

namespace {

// Before any repair.
bool is_ruled_out(const Account& account) {
  using enum Account::Outcome;
  return account.outcome == Overruled || account.outcome == Mended || account.outcome == Dropped;
}

bool has_reasons(const Account& account) {
  return account.constraint || account.decision || account.withheld || !account.rulings.empty() ||
         !account.victories.empty() || !account.links.empty();
}

std::string fate_of(const Account& account, const std::string& peer,
                    const char* solution = " in this solution") {
  const std::string at = account.decided_by == peer ? "" : " at peer " + printable(account.decided_by);
  std::string fate = "is " + name_of(account.outcome) + at;
  if (account.standing == Standing::Disputed)
    return fate + (at.empty() ? solution : " in some solutions, so it is not passed on");
  if (is_ruled_out(account)) return fate;
  if (account.outcome == Account::Outcome::NotInserted) return "is never inserted" + at;
  return account.outcome == Account::Outcome::Kept ? "is always kept" + at
                                                   : "is always " + name_of(account.outcome) + at;
}

std::string reasons_text(const Account& account, const std::string& peer, const std::string& indent);

std::string account_text(const Account& account, const std::string& peer, const std::string& indent) {
  return indent + placed_row(account.row, peer) + "\n" + indent + "  " + fate_of(account, peer) +
         reasons_text(account, peer, indent);
}

std::string record_of(const Weighing::Side& side) {
  return fmt::format("{} was right on {} of {}", printable(side.source), side.known_right,
                     side.known_right + side.known_wrong);
}

std::string weighing_text(const Ruling& ruling, const std::string& indent) {
  if (!ruling.weighing) return "";
  const Weighing& weighing = *ruling.weighing;
  if (weighing.rival_is_known) return indent + "    The winning value is known.\n";
  const std::string weights = fmt::format("{}    The winning side weighs {}, and the losing side {}", indent,
                                          weighing.rival.weight, weighing.own.weight);
  if (weighing.known_values == 0) return weights + ": no value is known yet, so each vote weighs 1.\n";
  return fmt::format("{}.\n{}    That was learnt from {}, {} of them from decisions: {}, and {}.\n", weights,
                     indent, counted(weighing.known_values, "known value"), weighing.decided_values,
                     record_of(weighing.rival), record_of(weighing.own));
}

std::string verb_of(const Ruling& ruling) {
  if (ruling.kind == Ruling::Kind::Tolerated)
    return fmt::format("is tolerated{}, and is taken from",
                       ruling.preference == ruling.column ? "" : " (" + printable(ruling.preference) + ")");
  if (!ruling.preference.empty()) return fmt::format("loses by {} to", printable(ruling.preference));
  return ruling.kind == Ruling::Kind::Tied ? "ties with" : "is null, and is filled from";
}

std::string rulings_text(const Account& account, const std::string& peer, const std::string& indent) {
  std::string text;
  if (!account.rulings.empty() && account.rulings.front().row.values != account.row.values)
    text = indent + "  is made from " + placed_row(account.rulings.front().row, peer) + "\n";
  std::string under;
  const auto add = [&](const Ruling& ruling, const std::string& verb, const Fact& other) {
    if (const std::string cited = citation_text(ruling.constraint); std::exchange(under, cited) != cited)
      text += fmt::format("{}    under {},\n", indent, cited);
    text += fmt::format("{0}    {1} {2}\n{0}      {3}\n", indent,
                        ruling.column.empty() ? "it" : "its " + printable(ruling.column), verb,
                        placed_row(other, peer)) +
            weighing_text(ruling, indent);
  };
  for (const Ruling& each : account.rulings) add(each, verb_of(each), each.rival);
  for (const Ruling& each : account.victories)
    add(each, fmt::format("wins by {} over", printable(each.preference)), each.row);
  return text;
}

std::string links_text(const Account& account, const std::string& peer, const std::string& indent) {
  std::string text = account.links.empty() ? "" : indent + "    these rows are matched:\n";
  const Fact* last = nullptr;
  for (const Link& link : account.links) {
    if (last == nullptr || last->values != link.from.values)
      text += fmt::format("{}      {}\n", indent, placed_row(link.from, peer));
    text += fmt::format(
        "{0}        {1}\n{0}      {2}\n", indent,
        link.condition.empty() ? "has the id of" : "is linked by " + printable(link.condition) + " to",
        placed_row(link.to, peer));
    last = &link.to;
  }
  return account.more_links == 0
             ? text
             : text + fmt::format("{}      and {}\n", indent, counted(account.more_links, "more link"));
}

std::string reasons_text(const Account& account, const std::string& peer, const std::string& indent) {
  std::string more = rulings_text(account, peer, indent) + links_text(account, peer, indent);
  if (account.decision) {
    more += fmt::format(
        "{}    {} {}\n", indent,
        account.outcome == Account::Outcome::Dropped || account.outcome == Account::Outcome::Mended
            ? "by"
            : "it was chosen by",
        decision_text(*account.decision));
  }
  if (!account.constraint) return (account.withheld ? ", for a reason that is not shared\n" : "\n") + more;
  const bool has_more = !account.because.empty() || account.missing;
  std::string text =
      fmt::format(", under {}{}\n", citation_text(*account.constraint), has_more ? ", since" : "");
  for (const Account& other : account.because) text += account_text(other, peer, indent + "    ");
  if (account.missing) text += indent + "    there is no " + row_text(*account.missing, peer, true) + "\n";
  return text + more;
}

std::string derivation_text(const Derivation& derivation, const std::string& peer) {
  std::string text;
  for (const std::vector<Account>* list : {&derivation.rows, &derivation.absent}) {
    for (const Account& account : *list) {
      const std::string standing =
          account.standing == Standing::Impossible ? "in no solution" : name_of(account.standing);
      text += fmt::format("  {} {}{}  ({})\n", text.empty() ? '-' : ' ',
                          list == &derivation.rows ? "" : "unless ", placed_row(account.row, peer), standing);
      if (has_reasons(account))
        text += "      " + fate_of(account, peer, " in one solution") + reasons_text(account, peer, "    ");
    }
  }
  return text.empty() ? "  - no row of a table\n" : text;
}

std::string rows_text(const std::string& title, const std::vector<Fact>& rows, std::size_t count,
                      const std::string& peer) {
  std::string text = rows.empty() ? "" : title + "\n";
  for (const Fact& row : rows) text += "  " + placed_row(row, peer) + "\n";
  return count > rows.size() ? text + fmt::format("  and {} more\n", count - rows.size()) : text;
}

std::string range_text(const RangeAccount& range, const std::string& peer) {
  const std::string name = printable(range.column);
  const auto shown = [](const RangeEnd& end) { return printable(to_constant(end.value)); };
  if (shown(range.least) == shown(range.greatest))
    return fmt::format("\nBoth ends of {} are {}.\n", name, shown(range.least));
  std::string text;
  for (const RangeEnd* end : {&range.least, &range.greatest}) {
    text += fmt::format("\nThe {} value of {} is {}.\n", end == &range.least ? "least" : "greatest", name,
                        shown(*end)) +
            rows_text("A solution that reaches it has:", end->with, end->with.size() + end->more_with, peer) +
            rows_text(end->with.empty() ? "A solution that reaches it lacks:" : "It lacks:", end->without,
                      end->without.size() + end->more_without, peer);
  }
  return text;
}

std::string origin_text(const Explanation& explanation, const std::string& peer) {
  std::vector<std::string> values;
  for (const Value& value : explanation.answer) values.push_back(printable(to_constant(value)));
  const char* meaning =
      std::array{"every solution gives it", "some solutions give it, and some do not", "no solution gives it"}
          .at(static_cast<std::size_t>(explanation.verdict));
  std::string text = fmt::format("{} is {}: {}.\n",
                                 values.empty() ? "The answer" : fmt::format("({})", fmt::join(values, ", ")),
                                 name_of(explanation.verdict), meaning);
  const auto varies = [](const RangeAccount& range) { return range.least.value != range.greatest.value; };
  if (std::ranges::any_of(explanation.ranges, varies))
    text += "That is said of the row. Its values depend on the solution.\n";
  if (!explanation.traced)
    return text +
           "\nIts rows cannot be followed through an aggregate, window or scalar subquery over a table with "
           "disputed or tied rows.\n";

  const bool is_possible = explanation.verdict != Standing::Impossible;
  if (explanation.derivations.empty())
    return is_possible ? text : text + "\nNo rows that are stored or could be inserted give it.\n";
  text += explanation.needs_no_rows ? "\nIt aggregates those of these rows that a solution keeps, if any:\n"
                                    : fmt::format("\nIt {} from{}:\n", is_possible ? "comes" : "would come",
                                                  explanation.derivations.size() > 1 ? " any of" : "");
  for (const Derivation& derivation : explanation.derivations) text += derivation_text(derivation, peer);
  if (explanation.more_derivations > 0)
    text += fmt::format("  and {} more; raise --limit to see them\n", explanation.more_derivations);

  // A ruling holds in every solution, and has been told already.
  if (explanation.more_derivations + explanation.more_loss == 0 &&
      std::ranges::all_of(explanation.loss, is_ruled_out))
    return text;
  if (!explanation.loss.empty()) text += "\nOne solution loses it like this:\n";
  for (const Account& account : explanation.loss) text += account_text(account, peer, "  ");
  return explanation.more_loss > 0
             ? text + fmt::format("  and {} more; raise --limit to see them\n", explanation.more_loss)
             : text;
}

}  // namespace

std::string text_of(const Explanation& explanation, const std::string& peer) {
  std::string text = origin_text(explanation, peer);
  for (const RangeAccount& range : explanation.ranges) text += range_text(range, peer);
  for (const std::string& stop : explanation.stops) text += "\n" + printable(stop) + "\n";
  return text;
}

std::string text_of(const std::optional<Conflict>& conflict, const std::string& peer) {
  if (!conflict)
    return fmt::format("Peer {} is consistent. To explain an answer, give a query and --row.\n",
                       printable(peer));
  std::string text = fmt::format(
      "Peer {} is inconsistent. These cannot hold together, and can if any one is left "
      "out.\n\nConstraints:\n",
      printable(peer));
  for (const Citation& each : conflict->constraints)
    text += printable(fmt::format("  line {}: {}", each.line, each.text)) + "\n";
  if (conflict->rows.empty()) return text;
  return text + rows_text("Trusted rows:", conflict->rows, conflict->rows.size(), peer) +
         "\nMend a source, trust its peer the same, or let trusted rows give way with --trust soft.\n";
}

std::string text_of(const Verdict& verdict, const std::string& peer) {
  if (verdict.reason == Verdict::Reason::None) return "yes: it is a neighborhood solution.\n";
  if (verdict.constraint && verdict.violation)
    return fmt::format("no: it violates {}.\n", citation_text(*verdict.constraint)) +
           violation_text(*verdict.violation, peer, "  ");
  const bool shows_solution =
      verdict.reason == Verdict::Reason::NotMinimal || verdict.reason == Verdict::Reason::Different;
  const char* reason = std::array{"",
                                  "it changes a fixed table",
                                  "",
                                  "it has rows outside the bound, which no repair may insert",
                                  "a smaller change will do",
                                  "no solution agrees with it"}
                           .at(static_cast<std::size_t>(verdict.reason));
  return fmt::format("no: {}.\n", reason) +
         rows_text(shows_solution ? "A solution does without:" : "It adds:", verdict.extra,
                   verdict.extra_count, peer) +
         rows_text(shows_solution ? "A solution also has:" : "It lacks:", verdict.lacking,
                   verdict.lacking_count, peer);
}

std::string text_of(const std::vector<Verdict>& verdicts, const std::string& peer) {
  std::string text;
  for (std::size_t number = 0; const Verdict& verdict : verdicts)
    text += fmt::format(
        "Model {}, {}", ++number,
        verdict.reason == Verdict::Reason::None ? "yes: it is a solution.\n" : text_of(verdict, peer));
  const auto solutions = std::ranges::count(verdicts, Verdict::Reason::None, &Verdict::reason);
  return text + fmt::format("{} of {} {}.\n", solutions, counted(verdicts.size(), "model"),
                            solutions == 1 ? "is a solution" : "are solutions");
}

std::string text_of(const Rewriting& rewriting) {
  std::string comments = "The certain answers, from:\n";
  for (const auto& [table, name] : rewriting.tables)
    comments += printable(fmt::format("  {} as {}", table, name)) + "\n";
  if (!rewriting.inconsistency_test.empty())
    comments += "\nThe peer is inconsistent, and has no answers, if this gives a row:\n" +
                rewriting.inconsistency_test + "\n";
  std::string text;
  for (std::string_view rest = comments; !rest.empty(); rest.remove_prefix(rest.find('\n') + 1))
    text += "-- " + printable(rest.substr(0, rest.find('\n'))) + "\n";
  return text + rewriting.query + "\n";
}

}  // namespace credence::render
