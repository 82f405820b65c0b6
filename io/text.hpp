#pragma once

#include <string>
#include <string_view>

#include "phasta_core/support/error.hpp"

/// Text as people and their programs write it.
namespace rotini {

/// UTF-8 with "\n" line ends, from text as editors save it: UTF-8 with or without a byte-order
/// mark, UTF-16, UTF-32, or else Windows-1252.
std::string decode_text(std::string bytes, const Origin& origin);

std::string trimmed(const std::string& text, const char* blanks = " \t");

/// The start of what may be binary rubbish, fit for a message.
std::string printable(std::string_view bytes, std::size_t most);

/// Numbers with Fortran's exponent, as in 1.5D-3, turned into those that C reads.
std::string with_plain_exponents(std::string numbers);

/// Whether the text begins as "#N/A" does, which is then no comment.
bool begins_spreadsheet_error(std::string_view text);

}  // namespace rotini
