#include "commands/program/repair.h"

#include <fmt/format.h>

namespace credence::commands::program {

std::string Repair::given(catalog::TableId table, const Words& terms) const {
  const auto input = inputs.find(table);
  return input == inputs.end() ? Writer::atom(writer->predicate(table), terms)
                               : Writer::atom(input->second.predicate, terms + input->second.annotation);
}

std::string Repair::annotated_predicate(catalog::TableId table) const {
  return (tag.empty() ? writer->predicate(table) : writer->predicate(table, tag)) + "_";
}

std::string Repair::annotated(catalog::TableId table, const Words& terms,
                              const std::string& annotation) const {
  return is_datalog ? given(table, terms)
                    : Writer::atom(annotated_predicate(table), copy + terms + Words{annotation});
}

std::string Repair::helper(const std::string& name, const Words& terms) const {
  return Writer::atom(name + tag, copy + terms);
}

std::string Repair::atom_of(const Change& change) const {
  return annotated(change.table, change.terms, change.inserts ? "ta" : "fa");
}

// An atom that holds if the other change is made and is not this very one, as it is where both atoms of a
// rule match one row.
std::string Repair::other_change(const Change& own, const Change& other, const Words& body) {
  if (own.table != other.table || own.inserts != other.inserts) return atom_of(other);
  Words differences;
  for (std::size_t i = 0; i < own.terms.size(); ++i) {
    if (own.terms[i] == other.terms[i]) continue;
    differences.push_back(own.terms[i] + " != " + other.terms[i]);
    if (std::ranges::count(body, differences.back()) +
            std::ranges::count(body, other.terms[i] + " != " + own.terms[i]) >
        0)
      return atom_of(other);
  }
  std::string name = helper(fmt::format("other{}", ++helpers), own.terms + other.terms);
  for (const std::string& difference : differences) rule({name}, body + Words{atom_of(other), difference});
  return name;
}

void Repair::change_rule(std::vector<Change> changes, const Words& body) {
  for (auto each = changes.begin(); each != changes.end();)
    each = std::find(changes.begin(), each, *each) == each ? std::next(each) : changes.erase(each);
  if (!shifts || changes.size() < 2) {
    Words head;
    for (const Change& change : changes) head.push_back(atom_of(change));
    rule(head, body);
    return;
  }
  for (const Change& own : changes) {
    Words none_other;
    for (const Change& other : changes) {
      if (&other != &own) none_other.push_back("not " + other_change(own, other, body));
    }
    rule({atom_of(own)}, body + none_other);
  }
}

}  // namespace credence::commands::program
