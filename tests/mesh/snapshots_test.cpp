// What queries share, and what they do not. Nothing here is timed: bench/ has the speeds.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <atomic>
#include <future>
#include <thread>

#include "credence/credence.h"
#include "support/asking.h"
#include "support/dice.h"

namespace credence {
namespace {

constexpr std::string_view kEndless =
    "select distinct a.a from n a, n b, n c, n d where a.a <> b.a and b.a <> c.a and c.a <> d.a and d.a <> "
    "a.a";

class Snapshots : public testing::TestWithParam<const char*> {
 protected:
  void SetUp() override {
    std::string numbers = "a\n";
    for (int i = 0; i < 5000; ++i) numbers += std::to_string(i) + "\n";
    folder_.write("n.csv", numbers);
    folder_.write("r.csv", "k,v\n1,1\n1,2\n2,3\n");
    folder_.write("s.csv", "k,v\n1,1\n3,4\n3,5\n");
    folder_.write("u.csv", "k,v\n7,7\n8,1\n8,2\n");
    folder_.write("s.cred", R"(
      peer p {
        table n from "n.csv"; table r from "r.csv"; table s from "s.csv"; table copy(k integer, v integer);
        trust q more;
        primary key r(k); primary key s(k); import q.u into copy;
      }
      peer q { table u from "u.csv"; primary key u(k); })");
  }

  [[nodiscard]] System open(const std::string& engine = "duckdb") const {
    return System::open(folder_.path("s.cred"),
                        {.long_lived = true, .engine = engine, .disabled = {"key-joins", GetParam()}});
  }
  [[nodiscard]] System open_on_any_engine() const {
    return open(support::text_setting("CREDENCE_ENGINE", "duckdb"));
  }
  void write(const std::string& name, std::string_view content) const { folder_.write(name, content); }

  static std::string ask(const System& system, std::string_view query) {
    return support::show(system.peer("p").query(query).rows);
  }
  static std::string everything(const System& system) {
    return ask(system, "select * from r union all select * from s union all select * from copy");
  }
  static System renewed(const System& system) {
    const std::optional<System> newer = system.renewed();
    EXPECT_TRUE(newer.has_value());
    return newer.value_or(system);
  }

 private:
  support::Folder folder_;
};

TEST_P(Snapshots, AQueryIsAnsweredWhileAnotherRuns) {
  std::atomic<bool> is_evaluating = false;
  std::atomic<bool> stop = false;
  const System system = open();
  auto slow = std::async(std::launch::async, [&] {
    std::atomic<int> ticks = 0;
    const Call call{
        .should_stop = [&] { return is_evaluating = is_evaluating || ++ticks > 20, stop.load(); }};
    return support::error_of([&] { return system.peer("p").during(call).query(kEndless); }).kind();
  });
  while (!is_evaluating) std::this_thread::yield();
  EXPECT_EQ(everything(system), "1,1; 2,3; 7,7");
  EXPECT_EQ(slow.wait_for(std::chrono::seconds(0)), std::future_status::timeout);
  stop = true;
  EXPECT_EQ(slow.get(), ErrorKind::Cancelled);
}

TEST_P(Snapshots, EightThreadsRepairEachGroupOnce) {
  const System system = open_on_any_engine();
  std::vector<std::future<std::string>> answers;
  // Each joins the groups in another order, so that their variables start at other places.
  const std::array queries{"select * from r union select * from s union select * from copy",
                           "select s.k, copy.k from s, copy where s.k = 3",
                           "select r.k, s.k from r, s where r.k = 1 and s.k = 3",
                           "select min(r.v + s.v) from r, s where s.k = 3"};
  const std::array expected{"1,1; 2,3; 7,7", "3,7", "1,3", "5,7"};
  for (std::size_t i = 0; i < 8; ++i)
    answers.push_back(std::async(std::launch::async, [&, i] { return ask(system, queries.at(i % 4)); }));
  for (std::size_t i = 0; i < 8; ++i) EXPECT_EQ(answers[i].get(), expected.at(i % 4));
  EXPECT_EQ(system.statistics().groups, 4);
  EXPECT_EQ(system.statistics().rows, 9);
}

TEST_P(Snapshots, AChangedSourceRenewsOnlyTheGroupsThatReadIt) {
  const System first = open();
  EXPECT_EQ(everything(first), "1,1; 2,3; 7,7");
  EXPECT_FALSE(first.renewed().has_value());

  write("r.csv", "k,v\n2,9\n");
  const System second = renewed(first);
  EXPECT_EQ(everything(second), "1,1; 2,9; 7,7");
  EXPECT_EQ(second.statistics().groups, 4 + 1);
  EXPECT_EQ(second.statistics().rows, 9 + 1);

  // The neighbor's group, and the one that imports its core.
  write("u.csv", "k,v\n8,1\n");
  const System third = renewed(second);
  EXPECT_EQ(everything(third), "1,1; 2,9; 8,1");
  EXPECT_EQ(third.statistics().groups, 5 + 2);

  EXPECT_EQ(everything(first), "1,1; 2,3; 7,7");
  EXPECT_EQ(everything(second), "1,1; 2,9; 7,7");
  EXPECT_EQ(third.statistics().groups, 7);
}

TEST_P(Snapshots, ASourceMayChangeItsColumns) {
  const System first = open();
  EXPECT_EQ(ask(first, "select * from r"), "2,3");
  write("r.csv", "v,w,k\na,b,x\nc,d,y\nc,e,y\n");
  EXPECT_EQ(ask(renewed(first), "select * from r"), "a,b,x");
  EXPECT_EQ(ask(first, "q(k, v) :- r(k, v)."), "2,3");
}

TEST_P(Snapshots, ARunningQueryFinishesOnItsOwn) {
  const System first = open();
  EXPECT_EQ(ask(first, "select * from r"), "2,3");
  // The question asks whether to stop once it has begun, which is when the source changes under it.
  std::once_flag once;
  const Call call{.should_stop = [&] {
    std::call_once(once, [&] {
      write("r.csv", "k,v\n2,9\n");
      EXPECT_EQ(ask(renewed(first), "select * from r"), "2,9");
    });
    return false;
  }};
  EXPECT_EQ(support::show(first.peer("p").during(call).query("select * from r").rows), "2,3");
}

TEST_P(Snapshots, AFailureOrAStopSpoilsNothing) {
  const System system = open_on_any_engine();
  const auto code_of = [&](std::string_view query, const Call& call = {}) {
    return support::error_of([&] { return system.peer("p").during(call).query(query); }).code();
  };
  // The time runs out at every stage in turn, the making of snapshots included.
  for (int microseconds = 100; microseconds < 300'000; microseconds *= 2) {
    EXPECT_EQ(code_of(fmt::format("{} and exists (select * from r, s, copy)", kEndless),
                      {.timeout = std::chrono::microseconds(microseconds)}),
              ErrorCode::TimeLimit);
  }
  EXPECT_EQ(code_of("select k / (v - v) from r"), ErrorCode::DivisionByZero);
  EXPECT_EQ(code_of("select k * 9223372036854775807 from r"), ErrorCode::Overflow);
  EXPECT_EQ(everything(system), "1,1; 2,3; 7,7");
}

INSTANTIATE_TEST_SUITE_P(Shared, Snapshots, testing::Values("key-joins", "resident-tables"),
                         [](const auto& each) { return each.index == 0 ? "InMemory" : "InSql"; });

}  // namespace
}  // namespace credence
