#include <gtest/gtest.h>

#include "io/sources/databases/sqlite_connection.h"
#include "support/asking.h"

namespace {

TEST(Databases, AreNotHeldBetweenQuestionsAndAChangeIsSpokenOf) {
  const support::Folder folder;
  const credence::io::SqliteConnection writer(folder.path("d.db"), true);
  std::string system = "peer p {";
  for (const std::string name : {"a", "b", "c"}) {
    writer.execute("create table " + name + " as select 1 v");
    system.append("table ").append(name).append(R"( from sqlite "d.db" table )").append(name).append(";");
  }
  std::string warnings;
  const credence::Options noting{.on_warning = [&](const std::string& warning) { warnings += warning; }};
  const credence::Peer peer = credence::System::parse(system + "}", folder.path("s.cred"), noting).peer();
  EXPECT_EQ(support::show(peer.query("select v from a").rows), "1");
  EXPECT_EQ(support::show(peer.query("select v from b").rows), "1");
  EXPECT_EQ(warnings, "");
  writer.execute("update c set v = 2");  // An open transaction would keep this from being written.
  EXPECT_EQ(support::show(peer.query("select v from c").rows), "2");
  EXPECT_NE(warnings.find("table a was read for an earlier question than table c"), std::string::npos);
}

}  // namespace
