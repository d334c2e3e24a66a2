// A program that uses what the headers of release 0.2.0 added. Its argument is a folder to work in.

#include <credence/credence.h>

#include <filesystem>
#include <iostream>

namespace {

void print(const credence::Rows& rows) {
  std::string text;
  credence::append_csv_header(rows, {}, text);
  for (std::size_t row = 0; row < rows.size(); ++row) credence::append_csv_row(rows, row, {}, text += '\n');
  std::cout << text << '\n';
}

void ask(const credence::Peer& hub) {
  const credence::Answers page = hub.query("select id, amount from sale order by amount desc limit 1");
  std::cout << page.more_possible << page.more_could_rank << page.is_cut << page.one_solution << '\n';
  print(hub.query("select id, city from contact", {.answers = credence::Certainty::Disputed}).rows);
  print(hub.frozen().query("select contact from sale", {.duplicates = true}).rows);
  std::cout << hub.query("select 1", {.answers = credence::Certainty::Solution}).one_solution << ' '
            << hub.views().front() << ' '
            << hub.describe("select id from sale where id = $1").parameter_oids[0] << '\n';
  const credence::Plan plan = hub.plan("select id from sale");
  std::cout << plan.peer << ' ' << plan.engine.name << ' ' << plan.query.name << ' '
            << plan.groups.front().method.name << ' ' << credence::shortcuts().front().name << '\n';
}

void decide(const credence::System& system) {
  const credence::Peer hub = system.peer("hub");
  const credence::Impact impact = hub.impact("select sum(amount) as total from sale", {1, "query"});
  const credence::Dispute dispute = hub.dispute(impact.effects.front().dispute.id);
  std::cout << credence::to_string(impact.measures.front().total) << ' ' << dispute.id << ' '
            << credence::name_of(dispute.state) << ' ' << credence::name_of(dispute.rivals.front().fate)
            << ' ' << hub.takes_decisions() << ' ' << hub.decisions().size() << '\n';
  const credence::Decision made = hub.decide({dispute.id, 2, credence::Choice::Action::Keep, "me", "why"});
  std::cout << made.id << ' ' << made.dropped.size() << ' ' << made.line << '\n';
  print(system.renewed().value_or(system).peer("hub").query("select sum(amount) from sale").rows);
  std::cout << hub.undo(made.id).size() << '\n';
}

void use_frames() {
  credence::RowsBuilder rows;
  for (const char* name : {"k", "v"}) {
    rows.start({name, {credence::TypeKind::Integer}});
    rows.add(std::int64_t{1});
    rows.add(std::int64_t{*name == 'k' ? 1 : 2});
  }
  const credence::Options options{.disabled = {"twins"}, .frames = {{"t", rows.finish()}}};
  const credence::System system = credence::System::over("", {{"t", {"k"}, "v desc"}}, options);
  print(system.peer().query("select * from t").rows);
  std::cout << system.statistics().groups << ' ' << credence::is_data_source("contacts.csv") << '\n';
  try {
    print(system.peer().query("select 1 / (k - 1) from t").rows);
  } catch (const credence::Error& error) {
    std::cout << credence::name_of(error.code()) << '\n';
  }
}

}  // namespace

int main(int count, char** words) try {
  if (count != 2) return 2;
  const std::filesystem::path folder = words[1];
  std::filesystem::create_directories(folder);
  for (const char* name : {"system.cred", "contacts.csv", "decisions.jsonl"})
    std::filesystem::copy_file(name, folder / name, std::filesystem::copy_options::overwrite_existing);
  const credence::System system = credence::System::open(folder / "system.cred");
  ask(system.peer("hub"));
  decide(system);
  use_frames();
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
