#include "commands/verify/models.h"

#include <fmt/format.h>

#include <sstream>

#include "base/names.h"
#include "base/unicode.h"
#include "commands/program/program.h"
#include "commands/program/writer.h"
#include "io/sources/cell_text.h"

namespace credence::commands {
namespace {

struct Model {
  std::string atoms;  // With blanks between them.
  std::size_t line = 0;
};

// The JSON output of clingo will not do, since it loses the difference between a quote in a string and its
// end.
std::vector<Model> models_in(std::string_view output, const std::string& origin) {
  std::istringstream lines{std::string(output)};
  std::vector<Model> models;
  std::optional<bool> has_models;
  bool is_model = false;
  std::size_t number = 0;
  for (std::string whole; std::getline(lines, whole);) {
    ++number;
    if (whole.ends_with('\r')) whole.pop_back();
    const std::string line(base::trim(whole));
    if (is_model) {
      models.push_back({line, number});
    } else if (line == "SATISFIABLE" || line == "OPTIMUM FOUND" || line == "UNSATISFIABLE") {
      has_models = line != "UNSATISFIABLE";
    }
    is_model = !is_model && line.starts_with("Answer:");
  }
  if (!has_models || (*has_models && models.empty())) {
    throw Error(
        ErrorKind::Invalid,
        origin +
            (has_models
                 ? " says that there are models, but does not show any after a line 'Answer:'"
                 : " is not the whole output of clingo as text, since no line says whether there are models"),
        "run clingo as the program's header says, and keep all that it prints");
  }
  return models;
}

// Reads the atoms of one model into the peer's tables.
class ModelReader {
 public:
  ModelReader(mesh::Mesh& mesh, catalog::PeerId peer, const program::Writer& names, const Model& model,
              std::string place)
      : mesh_(&mesh), rest_(model.atoms), place_(std::move(place)) {
    for (const catalog::TableId table : mesh.system().peers[peer].tables)
      tables_.try_emplace(names.predicate(table), table,
                          types::Batch(types::types_of(mesh.schema.columns(table))));
  }

  // Nothing if the model says that the peer has no solution.
  std::optional<Proposal> read() {
    while (!(rest_ = rest_.substr(std::min(rest_.find_first_not_of(' '), rest_.size()))).empty()) {
      const std::string name = word();
      if (name == program::kInconsistent) return std::nullopt;
      const auto table = tables_.find(name);
      if (table == tables_.end())
        fail(fmt::format("'{}' is no table of the peer", name.substr(0, 100)),
             name == "ans" ? "these are answers; print the program without a query"
                           : "give the same --peer as for the program");
      read_row(table->second.first, table->second.second);
    }
    Proposal proposal;
    for (const auto& [name, table] : tables_) proposal[table.first] = mesh_->engine().upload(table.second);
    return proposal;
  }

 private:
  [[noreturn]] void fail(
      const std::string& fault,
      const std::string& hint = "the system file may have changed since the program was printed") const {
    throw Error(ErrorKind::Invalid, fmt::format("{}: {}", place_, fault), hint);
  }

  bool accept(char sign) {
    if (!rest_.starts_with(sign)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string word() {
    const std::string_view found = rest_.substr(0, rest_.find_first_of("(), "));
    rest_.remove_prefix(found.size());
    return std::string(found);
  }

  // Nothing for null.
  std::optional<std::string> term() {
    if (!accept('"')) {
      std::string bare = word();
      return bare == "null" ? std::nullopt : std::optional(std::move(bare));
    }
    std::string text;
    while (!accept('"')) {
      const bool is_escaped = accept('\\');
      if (rest_.empty()) fail("a string has no end");
      text += is_escaped && rest_.front() == 'n' ? '\n' : rest_.front();
      rest_.remove_prefix(1);
    }
    return text;
  }

  void read_row(catalog::TableId table, types::Batch& rows) {
    const std::vector<Column>& columns = mesh_->schema.columns(table);
    const std::string misfit = fmt::format("a row of {} does not have {}", mesh_->system().tables[table].name,
                                           base::counted(columns.size(), "value"));
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (!accept(i == 0 ? '(' : ',')) fail(misfit);
      const std::optional<std::string> text = term();
      if (!text) {
        rows.columns[i].push_null();
      } else if (columns[i].type.kind == TypeKind::Text) {
        rows.columns[i].push_text(*text);
      } else if (!io::push_without_loss(*text, rows.columns[i])) {
        fail(io::bad_cell_message(*text, columns[i]));
      }
    }
    if (!accept(')')) fail(misfit);
    ++rows.size;
  }

  mesh::Mesh* mesh_;
  std::string_view rest_;
  std::string place_;
  std::map<std::string, std::pair<catalog::TableId, types::Batch>> tables_;  // By their predicates.
};

}  // namespace

std::vector<Verdict> verify_models(mesh::Mesh& mesh, catalog::PeerId peer, std::string_view output,
                                   const std::string& origin) {
  const std::vector<Model> models = models_in(output, origin);
  mesh.repairs.constraints(peer);
  mesh.repairs.prepare(peer, {});
  if (models.empty())
    mesh.run.warn(WarningCode::Program,
                  fmt::format("{} has no model, although the peer has a solution", origin));
  const program::Writer names(mesh.system(), ProgramDialect::Clingo, false);
  std::vector<Verdict> verdicts;
  for (const Model& model : models) {
    const std::string place = fmt::format("{}:{}: model {}", origin, model.line, verdicts.size() + 1);
    const std::optional<Proposal> proposal = ModelReader(mesh, peer, names, model, place).read();
    verdicts.push_back(proposal ? verify(mesh, peer, *proposal) : Verdict{Verdict::Reason::Different});
  }
  return verdicts;
}

}  // namespace credence::commands
