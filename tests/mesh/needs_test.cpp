#include <fmt/core.h>
#include <gtest/gtest.h>

#include "lang/system/system_file.h"
#include "mesh/mesh.h"
#include "support/asking.h"

namespace credence {
namespace {

using support::certain;
using support::error_of;

TEST(Needs, NothingElseIsLoaded) {
  constexpr std::string_view kSystem = R"(
    peer p {
      table r(a integer) = {(1)};
      table declared(a integer) from "missing.csv";
      table inferred from "missing.csv";
      trust q more;
      primary key inferred(id);
      import q.gone into declared;
      import q.here into r;
    }
    peer q { table gone from "missing.csv"; table here(a integer) = {(2)}; })";
  EXPECT_EQ(certain(kSystem, "q(x) :- r(x)."), "1; 2");
  EXPECT_EQ(error_of([&] { return certain(kSystem, "q(x) :- declared(x)."); }).kind(), ErrorKind::Invalid);
}

TEST(Needs, ACycleIsNamedAndHarmsOnlyWhatNeedsIt) {
  constexpr std::string_view kSystem = R"(
    peer p { table r(a integer); table s(a integer) = {(5)}; trust q more; import q.r into r; }
    peer q { table r(a integer); trust p more; import p.r into r; })";
  EXPECT_EQ(error_of([&] { return certain(kSystem, "q(x) :- r(x)."); }).message(),
            "a cycle of needs: p.r -> q.r -> p.r");
  EXPECT_EQ(certain(kSystem, "q(x) :- s(x)."), "5");
}

TEST(Needs, ACycleCanRunThroughConsistency) {
  constexpr std::string_view kSystem = R"(
    peer p { table r(a integer); table s(a integer); trust q more; constraint q.s(x) -> x > 0; }
    peer q { table s(a integer); trust p more; import p.s into s; })";
  EXPECT_EQ(error_of([&] { return certain(kSystem, "q(x) :- r(x)."); }).message(),
            "a cycle of needs: whether p is consistent -> q.s -> p.s -> whether p is consistent");
}

TEST(Needs, DroppingAConstraintWarnsOnce) {
  std::vector<std::string> warnings;
  const Peer peer =
      System::parse(R"(
    peer p { table r(a integer) = {(1)}; trust q more; constraint known: r(x) -> q.r(x); }
    peer q { table r(a integer); trust w more; constraint w.r(x) -> false; }
    peer w { table r(a integer) = {(1)}; })",
                    "s.cred", {.on_warning = [&](const std::string& text) { warnings.push_back(text); }})
          .peer("p");
  EXPECT_EQ(support::show(peer.core("r").rows), "1");
  EXPECT_EQ(peer.solutions({.neighborhood = true}).at(0).size(), 1);
  EXPECT_EQ(warnings, std::vector<std::string>{
                          "peer 'q' is inconsistent, so peer 'p' drops constraint known (line 2)"});
}

// Passes everything on to the real engine, and counts the statements.
class CountingEngine final : public engine::Engine {
 public:
  explicit CountingEngine(const base::Budget& budget) : real_(backend_->connect(budget)) {}
  algebra::Relation load(engine::RowSource& source) override { return counted().load(source); }
  algebra::Relation store(const algebra::Relation& rows) override { return counted().store(rows); }
  types::Batch fetch(const algebra::Relation& rows) override { return counted().fetch(rows); }
  void interrupt() override { real_->interrupt(); }
  [[nodiscard]] std::size_t statements() const { return statements_; }

 private:
  Engine& counted() {
    ++statements_;
    return *real_;
  }
  std::unique_ptr<engine::Backend> backend_ = engine::open_duckdb_backend({});
  std::unique_ptr<Engine> real_;
  std::size_t statements_ = 0;
};

// Each peer imports from the next two, so the paths to the last one grow like the Fibonacci numbers.
std::size_t statements_for_diamonds(int peers) {
  std::string text;
  for (int i = 0; i < peers; ++i) {
    text += fmt::format("peer p{0} {{ table r(a integer) = {{({0})}};", i);
    for (int j = i + 1; j < std::min(i + 3, peers); ++j)
      text += fmt::format("trust p{0} more; import p{0}.r into r;", j);
    text += "}";
  }
  const lang::SystemFile file(text, "s.cred");
  const base::Budget budget;
  CountingEngine engine(budget);
  const planner::EnginePlan in_sql = planner::plan_engine({.disabled = {"resident-tables"}});
  const io::SourceCache sources(file.system());
  mesh::Snapshots snapshots(file.system());
  const mesh::NetworkState network;
  io::OpenDatabases databases;
  mesh::Run run({&file, &in_sql, &sources, &snapshots},
                {.engine = &engine, .budget = &budget, .network = &network, .databases = &databases});
  mesh::Schema schema(run);
  mesh::Mesh mesh(schema, {});
  mesh.repairs.prepare(0, {0});
  EXPECT_EQ(engine.fetch(algebra::distinct(mesh.repairs.core(0))).size, peers);
  return engine.statements();
}

TEST(Needs, EachCoreIsComputedOnce) {
  const std::size_t ten = statements_for_diamonds(10);
  const std::size_t fifteen = statements_for_diamonds(15);
  EXPECT_EQ(statements_for_diamonds(20) - fifteen, fifteen - ten);
}

}  // namespace
}  // namespace credence
