#include <gtest/gtest.h>

#include <thread>

#include "support/asking.h"

namespace credence {
namespace {

using support::error_of;

constexpr std::string_view kItems = R"(peer Db {
  table Item(Id integer, price decimal(6, 2), since date) = {(2, 1.5, date '1970-01-03'), (1, null, null), (3, 1, null), (3, 2, null)};
  primary key item(id);
})";

TEST(Api, RowsAreTypedSortedAndOutliveTheirSystem) {
  const Rows rows = System::parse(kItems).peer().query("q(i, p, s) :- item(i, p, s).").rows;
  ASSERT_EQ(rows.size(), 2);
  EXPECT_EQ(rows.columns()[1].type, (Type{TypeKind::Decimal, 6, 2}));
  EXPECT_EQ(rows.row(0), (std::vector<Value>{std::int64_t{1}, Null{}, Null{}}));
  EXPECT_EQ(rows.row(1), (std::vector<Value>{std::int64_t{2}, Decimal{150, 2}, Date{2}}));
  EXPECT_THROW(static_cast<void>(rows.at(2, 0)), std::out_of_range);
  EXPECT_THROW(static_cast<void>(rows.at(0, 3)), std::out_of_range);
}

TEST(Api, NamesIgnoreCaseAndKeepTheirSpelling) {
  const Peer peer = System::parse(kItems).peer("DB");
  EXPECT_EQ(peer.name(), "Db");
  EXPECT_EQ(peer.tables(), std::vector<std::string>{"Item"});
  EXPECT_EQ(peer.core("ITEM").rows.columns()[0].name, "Id");
  EXPECT_EQ(error_of([&] { return peer.core("items"); }).kind(), ErrorKind::Usage);
}

TEST(Api, ThePeerMayBeLeftOutIfOnlyOneIsLocal) {
  EXPECT_EQ(System::parse(R"(peer far at "https://far.example"; peer near {})").peer().name(), "near");
  EXPECT_EQ(error_of([] { return System::parse("peer a {} peer b {}").peer(); }).kind(), ErrorKind::Usage);
}

TEST(Api, ALimitOnSolutionsSaysThatThereAreMore) {
  const Solutions solutions = System::parse(kItems).peer().solutions({.limit = 1});
  EXPECT_EQ(solutions.size(), 1);
  EXPECT_FALSE(solutions.complete());
  EXPECT_THROW(static_cast<void>(solutions.at(1)), std::out_of_range);
}

TEST(Api, ASystemStillAnswersAfterAStop) {
  std::atomic<bool> cancel = true;
  const Peer peer = System::parse(kItems, "s.cred", {.cancel = &cancel}).peer();
  EXPECT_EQ(error_of([&] { return peer.core(); }).kind(), ErrorKind::Cancelled);
  cancel = false;
  EXPECT_EQ(peer.core("item").rows.size(), 2);
}

TEST(Api, ThreadsMayShareAPeer) {
  const Peer peer = System::parse(kItems).peer();
  std::vector<std::string> results(4);
  {
    std::vector<std::jthread> threads;
    threads.reserve(results.size());
    for (std::string& result : results) {
      threads.emplace_back(
          [&peer, slot = &result] { *slot = support::show(peer.query("q(i) :- item(id: i).").rows); });
    }
  }
  EXPECT_EQ(results, std::vector<std::string>(4, "1; 2; 3"));
}

}  // namespace
}  // namespace credence
