// A program that uses each public header of release 0.1.0. Its argument is a folder to export to.

#include <credence/credence.h>

#include <iostream>

namespace {

void print(const credence::Rows& rows) {
  std::string text;
  credence::append_csv_header(rows, {}, text);
  for (std::size_t row = 0; row < rows.size(); ++row)
    credence::append_csv_row(rows, row, {true, false}, text += '\n');
  std::cout << text << '\n';
}

void ask(const credence::Peer& crm) {
  const credence::QueryOptions labelled{
      credence::Certainty::Labelled, true, "query", {{"1", credence::TypeKind::Integer}}};
  const credence::Answers answers = crm.query("select id, name from customer where id > $1", labelled);
  print(answers.rows);
  std::cout << answers.disputed.value_or(0) << ' ' << crm.query("select count(*) from customer").ranges.size()
            << '\n';
  for (const credence::Column& column : crm.describe("select * from sample").columns)
    std::cout << credence::to_string(column.type) << '\n';
  for (const credence::Value& value : crm.core("sample").rows.row(0))
    std::cout << credence::to_constant(value) << ' ' << credence::to_json(value) << '\n';
  for (const credence::Table& table : crm.core()) print(table.rows);
  std::cout << crm.solutions({2, true}).complete() << ' ' << crm.count_solutions() << ' '
            << crm.columns("order").size() << '\n';
}

void report(const credence::Peer& crm, const std::string& folder) {
  const credence::Report report = crm.check();
  for (const credence::TableReport& table : report.tables)
    std::cout << table.name << ' ' << table.rows << ' ' << table.merged << ' '
              << table.fates.value_or(credence::TableReport::Fates()).disputed << '\n';
  for (const credence::ConstraintReport& each : report.constraints)
    std::cout << each.constraint.text << ' ' << each.violations << '\n';
  const credence::Explanation why = crm.explain("select name from customer", {"Jon"});
  std::cout << (why.verdict == credence::Standing::Disputed) << ' ' << why.loss.at(0).row.source << '\n';
  std::cout << crm.export_to(folder, {credence::ExportOptions::Format::Csv, true}).tables.size() << ' '
            << (crm.verify(folder).reason == credence::Verdict::Reason::None) << ' '
            << crm.conflict().has_value() << '\n';
  std::cout << crm.program().empty() << crm.offer("customer").bytes.empty() << crm.survey().size() << '\n';
}

void run(const std::string& folder) {
  const std::atomic<bool> cancel = false;
  const credence::Options options{std::chrono::minutes(5), std::nullopt, &cancel, {}, 2, {}, true, "duckdb"};
  const credence::System system = credence::System::open("system.cred", options);
  const credence::Semantics semantics{credence::RepairKind::NullBased, credence::TrustKind::Hard,
                                      credence::Transport::Cores};
  const credence::Peer crm = system.peer("crm", semantics).during({.id = credence::new_query_id()});
  ask(crm);
  report(crm, folder);
  std::cout << system.peers().size() << system.local_peers().size() << system.trust().size()
            << system.is_current() << system.restricts() << (system.statistics().rows > 0)
            << credence::name_of(semantics.trust) << credence::version().empty() << '\n';
  std::cout << credence::display_width(credence::printable("日本\n"))
            << credence::draft_system({"orders.jsonl"}).empty() << credence::read_text("system.cred").size()
            << '\n';
  std::cout << system.peer("shop").rewrite("select id from buyer", credence::SqlDialect::Sqlite).tables.size()
            << '\n';
  try {
    print(credence::System::parse("peer p {}").peer().query("select * from t").rows);
  } catch (const credence::Error& error) {
    const credence::SourceChanged own(error.kind(), error.message(), {}, error.location());
    std::cout << (own.kind() == credence::ErrorKind::Invalid) << ' '
              << own.location().value_or(credence::Location()).column << '\n';
  }
}

}  // namespace

int main(int count, char** words) {
  try {
    if (count == 2) run(words[1]);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
