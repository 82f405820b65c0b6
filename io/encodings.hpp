#pragma once

#include <string>
#include <string_view>

/// Bytes and names in the forms that result files hold them.
namespace rotini {

inline constexpr std::string_view base64_digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

std::string base64(std::string_view bytes);

/// Appends one zlib stream, compressed for speed. Bytes that would shrink by less than a fifth are
/// stored as they are.
void append_compressed(std::string_view bytes, std::string& stream);

/// Text that stays text inside an element or a quoted attribute, of HTML or of XML.
std::string markup_text(std::string_view text);

}  // namespace rotini
