#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rotini {

/// " Did you mean 'x'?" for the candidate nearest to `word`, or "" if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

/// "a, b, c", or "none".
std::string listed(const std::vector<std::string>& words);

}  // namespace rotini
