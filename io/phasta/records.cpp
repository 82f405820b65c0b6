#include "io/phasta/records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <sstream>
#include <utility>
#include "io/text.hpp"

namespace rotini::phasta {
namespace {

constexpr std::string_view magic_name = "byteorder magic number";
constexpr int magic_number = 362436;

std::string squeezed(std::string_view name) {
  std::string letters;
  for (const unsigned char c : name) {
    if (std::isspace(c) == 0) letters += static_cast<char>(std::tolower(c));
  }
  return letters;
}

std::optional<Record> parse_header(const std::string& line, std::int64_t& declared_bytes) {
  const std::size_t colon = line.find(':');
  if (colon == std::string::npos) return std::nullopt;
  std::istringstream rest(line.substr(colon + 1));
  char open = 0;
  char close = 0;
  if (!(rest >> open >> declared_bytes >> close) || open != '<' || close != '>')
    return std::nullopt;
  Record record{.name = trimmed(line.substr(0, colon), " ")};
  for (std::int64_t value = 0; rest >> value;) record.parameters.push_back(value);
  return record;
}

}  // namespace

RecordFile::RecordFile(const InputFile& file)
    : name_(file.path.string()), bytes_(read_bytes(file)) {
  constexpr std::size_t longest_line = 1024;
  for (std::size_t offset = 0; offset < bytes_.size();) {
    const std::size_t end = std::min(bytes_.find('\n', offset), bytes_.size());
    const std::string line = bytes_.substr(offset, std::min(end - offset, longest_line));
    offset = std::min(end + 1, bytes_.size());
    if (squeezed(line).empty() || line[0] == '#') continue;
    std::int64_t declared = 0;
    std::optional<Record> record = parse_header(line, declared);
    if (!record) {
      if (records_.empty())
        throw input_error({name_},
                          "this is not a PHASTA file: it begins with no record. Check the path.");
      throw damaged(records_.back(),
                    "no header follows it, so its length is wrong or the file is truncated");
    }
    if (declared < 0 || std::cmp_greater(declared, bytes_.size() - offset)) {
      throw damaged(
          *record,
          fmt::format("it declares {} bytes, and only {} are left, so the file may be truncated",
                      declared, bytes_.size() - offset));
    }
    record->offset = offset;
    record->bytes = std::max<std::int64_t>(declared - 1, 0);  // less the newline after the data
    offset += declared;
    records_.push_back(std::move(*record));
  }
  const Record& magic = at(magic_name);
  swapped_ = data<int>(magic, 1)[0] != magic_number;
  if (data<int>(magic, 1)[0] != magic_number)
    throw damaged(magic, "it is wrong in either byte order");
}

bool RecordFile::matches(const Record& record, std::string_view name) {
  return squeezed(record.name).starts_with(squeezed(name));
}

const Record* RecordFile::find(std::string_view name) const {
  const auto found =
      std::ranges::find_if(records_, [&](const Record& record) { return matches(record, name); });
  return found != records_.end() ? &*found : nullptr;
}

const Record& RecordFile::at(std::string_view name) const {
  if (const Record* record = find(name)) return *record;
  throw damaged({.name = std::string(name)}, "it is missing, so the file may be truncated");
}

int RecordFile::count(const Record& record, std::size_t parameter) const {
  if (parameter >= record.parameters.size())
    throw damaged(record, "its header has too few numbers");
  const std::int64_t value = record.parameters[parameter];
  if (value < 0 || value > INT32_MAX)
    throw damaged(record, fmt::format("it has the count {}", value));
  return static_cast<int>(value);
}

template <typename T>
std::vector<T> RecordFile::data(const Record& record, std::int64_t values) const {
  if (record.bytes % sizeof(T) != 0 || std::cmp_not_equal(record.bytes / sizeof(T), values)) {
    throw damaged(record, fmt::format("its counts call for {} values, and it holds {}", values,
                                      record.bytes / sizeof(T)));
  }
  std::vector<T> result(values);
  char* const raw = reinterpret_cast<char*>(result.data());
  std::copy_n(&bytes_[record.offset], record.bytes, raw);
  for (std::size_t i = 0; swapped_ && i < record.bytes; i += sizeof(T))
    std::reverse(raw + i, raw + i + sizeof(T));
  if (!std::ranges::all_of(result, [](T value) { return std::isfinite(value); })) {
    throw damaged(record, "it holds a NaN or an infinity");
  }
  return result;
}

template std::vector<int> RecordFile::data(const Record&, std::int64_t) const;
template std::vector<double> RecordFile::data(const Record&, std::int64_t) const;

Origin RecordFile::origin(const Record& record) const {
  return {fmt::format("{}: record '{}'", name_, printable(record.name, 60))};
}

Error RecordFile::damaged(const Record& record, const std::string& fault) const {
  return input_error(origin(record), "{}. The file is damaged: copy it or make it again.", fault);
}

RecordWriter::RecordWriter() { add(magic_name, {1}, std::vector{magic_number}); }

void RecordWriter::add(std::string_view name, const std::vector<int>& parameters) {
  bytes_ += fmt::format("{} : < 0 > {} \n", name, fmt::join(parameters, " "));
}

void RecordWriter::add_bytes(std::string_view name, const std::vector<int>& parameters,
                             std::string_view data) {
  bytes_ += fmt::format("{} : < {} > {} \n", name, data.size() + 1, fmt::join(parameters, " "));
  (bytes_ += data) += '\n';
}

}  // namespace rotini::phasta
