// Single conflicts, their impact and the decisions on them, as text and as JSON.

#pragma once

#include "credence/credence.h"
#include "render/json.h"

namespace credence::render {

Json json_of(const Dispute& dispute);
Json json_of(const std::vector<Dispute>& disputes);
// It lists at most so many of the decisions, and counts them all. So does the one for a list of them.
Json json_of(const BulkDecision& bulk, std::size_t most = kAllSamples);
Json::Members members_of(const Impact& impact);
Json json_of(const Impact& impact);
Json decision_json(const Decision& decision);
Json json_of(const std::vector<Decision>& decisions, std::size_t most = kAllSamples);

// Each is safe to show on a terminal. `peer` is the one that was asked.
std::string text_of(const Dispute& dispute, const std::string& peer);
std::string text_of(const BulkDecision& bulk, const std::string& peer);
std::string text_of(const std::vector<Decision>& decisions, const std::string& peer,
                    const std::string& indent = {});
// With a last line that counts them after the verb, such as "Recorded ".
std::string listing_of(const std::vector<Decision>& decisions, const std::string& peer,
                       const std::string& verb);
// Of the conflicts that `Peer::suggest` gives.
std::string text_of(const std::vector<Dispute>& suggested, const std::string& peer);
// Its id, time, author and note.
std::string decision_text(const Decision& decision);

// A row for each conflict, with the least and the most of each measure that is not zero.
Rows rows_of(const Impact& impact);
// What those figures are parts of.
std::string summary_of(const Impact& impact);

}  // namespace credence::render
