// The reports of the commands, as text and as JSON.

#pragma once

#include "credence/credence.h"
#include "render/json.h"

namespace credence::render {

std::size_t violations_in(const std::vector<Report>& reports);

Json text_or_null(const std::string& text);
Json values_json(const std::vector<Value>& values);
Json fact_json(const Fact& fact);
Json citation_json(const Citation& citation);
Json json_of(const std::vector<Report>& reports);
Json json_of(const Explanation& explanation);
Json json_of(const std::optional<Conflict>& conflict);
Json json_of(const Verdict& verdict);
// One for each model.
Json json_of(const std::vector<Verdict>& verdicts);
Json json_of(const Rewriting& rewriting);

// Each is safe to show on a terminal. `peer` is the one that was asked.
std::string text_of(const std::vector<Report>& reports);
std::string text_of(const Explanation& explanation, const std::string& peer);
std::string text_of(const std::optional<Conflict>& conflict, const std::string& peer);
std::string text_of(const Verdict& verdict, const std::string& peer);
std::string text_of(const std::vector<Verdict>& verdicts, const std::string& peer);

// One statement. The test for inconsistency is in the comments above it.
std::string text_of(const Rewriting& rewriting);

// The peers and their trust, for Graphviz.
std::string dot_of(const System& system, const NeedCycles& cycles);

}  // namespace credence::render
