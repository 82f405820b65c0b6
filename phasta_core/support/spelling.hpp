#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rotini {

/// " Did you mean 'x'?" for the candidate nearest to `word`, or "" if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

/// Whether two long names differ only in case and by a slip or two.
bool is_misspelling(std::string_view word, std::string_view name);

/// "a, b, c", or "none".
std::string listed(const std::vector<std::string>& words);

}  // namespace rotini
