#pragma once

#include <toml++/toml.h>

#include <string>
#include <vector>

namespace rotini {

/// Parses a case file's text, then applies each "KEY=VALUE". Throws an input error on bad syntax.
toml::table parse_document(const std::string& text, const std::string& file_name,
                           const std::vector<std::string>& overrides);

/// "case.toml:12", or the override that a key came from.
std::string place_of(const toml::source_region& source);

}  // namespace rotini
