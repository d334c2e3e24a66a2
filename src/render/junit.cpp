#include "render/junit.h"

#include <fmt/format.h>

#include <algorithm>

#include "render/baseline.h"
#include "render/disputes.h"
#include "render/words.h"

namespace credence::render {
namespace {

// XML has no way to write a control character, U+FFFE or U+FFFF.
std::string xml_text(std::string_view text) {
  std::string out;
  for (std::size_t end = 0; !text.empty(); text.remove_prefix(std::min(end + 1, text.size()))) {
    end = text.find('\n');
    for (const char c : printable(text.substr(0, end))) {
      const std::size_t mark = std::string_view("<>&\"").find(c);
      out += mark == std::string_view::npos ? std::string{c}
                                            : std::array{"&lt;", "&gt;", "&amp;", "&quot;"}.at(mark);
      if (out.ends_with("\xEF\xBF\xBE") || out.ends_with("\xEF\xBF\xBF")) out.back() = '\xBD';
    }
    if (end == std::string_view::npos) break;
    out += '\n';
  }
  return out;
}

struct TestCase {
  std::string name;
  std::string outcome;  // The element: failure, error or skipped. Empty for a pass.
  std::string message;
  std::string details;
};

struct TestSuite {
  std::string name;
  std::vector<TestCase> cases;
};

std::string counts_of(const std::vector<TestCase>& cases) {
  const auto count = [&](const char* outcome) {
    return std::ranges::count(cases, outcome, &TestCase::outcome);
  };
  return fmt::format(R"(tests="{}" failures="{}" errors="{}" skipped="{}")", cases.size(), count("failure"),
                     count("error"), count("skipped"));
}

std::string document_of(const std::vector<TestSuite>& suites) {
  std::string body;
  std::vector<TestCase> all;
  for (const auto& [suite, cases] : suites) {
    all.insert(all.end(), cases.begin(), cases.end());
    body += fmt::format("  <testsuite name=\"{}\" {}>\n", xml_text(suite), counts_of(cases));
    for (const auto& [name, outcome, message, details] : cases) {
      body += fmt::format(R"(    <testcase classname="{}" name="{}">)", xml_text(suite), xml_text(name));
      if (!outcome.empty()) {
        body += fmt::format(R"(<{0} message="{1}">{2}</{0}>)", outcome, xml_text(message), xml_text(details));
      } else if (!message.empty()) {
        body += fmt::format("<system-out>{}</system-out>", xml_text(fmt::format("{}\n{}", message, details)));
      }
      body += "</testcase>\n";
    }
    body += "  </testsuite>\n";
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"credence check\" "
      "{}>\n{}</testsuites>\n",
      counts_of(all), body);
}

TestCase case_for(const ConstraintReport& report, const std::string& peer, bool may_fail) {
  // Without its line, so that a service knows it again after the file is edited.
  TestCase made{report.constraint.name.empty() ? report.constraint.text : report.constraint.name};
  if (report.closes_cycle) return {made.name, "skipped", "it would close a cycle of needs"};
  if (report.dropped) return {made.name, "skipped", "it names an inconsistent neighbor"};
  if (report.violations == 0) return made;
  made.outcome = may_fail ? "failure" : "";
  made.message = counted(report.violations, "violation") + " in " + counted(report.rows, "row");
  for (const Violation& sample : report.samples) made.details += violation_text(sample, peer, "");
  return made;
}

}  // namespace

std::string junit_of(const std::vector<Report>& reports, const std::optional<Threshold>& threshold,
                     std::size_t most_listed) {
  std::vector<TestSuite> suites;
  for (const Report& report : reports) {
    std::vector<TestCase>& cases = suites.emplace_back(TestSuite{report.peer}).cases;
    cases.push_back(report.consistent ? TestCase{"has a solution"}
                                      : TestCase{"has a solution", "failure", "the peer is inconsistent",
                                                 "credence explain, without a query, says why"});
    for (const ConstraintReport& each : report.constraints)
      cases.push_back(case_for(each, report.peer, !threshold && !report.baseline && !report.recorded));
    if (const std::optional<BaselineChanges>& changes = report.baseline) {
      cases.push_back({"no new conflicts", changes->has_news() && !threshold ? "failure" : "",
                       summary_of(*changes), lines_of(*changes, most_listed)});
    }
    for (const Decision& each : report.stale_decisions)
      cases.push_back({"decision " + each.id, "skipped", "it is stale: " + each.stale,
                       text_of(std::vector{each}, report.peer)});
  }
  if (threshold) {
    const Disputes disputes(reports, *threshold);
    suites.push_back(
        {"all peers", {{"disputed rows", disputes.is_reached() ? "failure" : "", disputes.sentence()}}});
  }
  return document_of(suites);
}

std::string junit_of(const Error& error) {
  return document_of({{"credence", {{"check", "error", error.message(), error.what()}}}});
}

}  // namespace credence::render
