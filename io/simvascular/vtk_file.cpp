#include "io/simvascular/vtk_file.hpp"

#include <libdeflate.h>
#include <pugixml.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <map>
#include <sstream>
#include <stdexcept>
#include "io/encodings.hpp"

namespace rotini {
namespace {

/// What is wrong with an array.
class Fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Bytes, from raw data or from base64 that may be padded in the middle.
class ByteSource {
 public:
  ByteSource(std::string_view data, bool is_base64) : data_(data), is_base64_(is_base64) {}

  std::string take(std::uint64_t size) {
    if (size > data_.size() + waiting_.size()) throw Fault("it is cut short");
    if (!is_base64_) return std::string(std::exchange(data_, data_.substr(size)).substr(0, size));
    while (waiting_.size() < size) decode_group();
    std::string bytes = waiting_.substr(0, size);
    waiting_.erase(0, size);
    return bytes;
  }

 private:
  void decode_group() {
    unsigned group = 0;
    int bytes = 3;
    for (int taken = 0; taken < 4; data_.remove_prefix(1)) {
      if (data_.empty()) throw Fault("it is cut short");
      if (std::isspace(static_cast<unsigned char>(data_[0])) != 0) continue;
      const std::size_t digit = data_[0] == '=' ? 0 : base64_digits.find(data_[0]);
      if (digit == std::string_view::npos) throw Fault("it is not base64");
      bytes -= data_[0] == '=' ? 1 : 0;
      group = group << 6U | digit;
      ++taken;
    }
    for (int i = 0; i < bytes; ++i) waiting_ += static_cast<char>(group >> (16 - 8 * i));
  }

  std::string_view data_;
  bool is_base64_;
  std::string waiting_;
};

template <typename T>
std::vector<double> numbers_as(std::string bytes, bool swaps) {
  std::vector<double> numbers(bytes.size() / sizeof(T));
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    char* const first = &bytes[i * sizeof(T)];
    if (swaps) std::reverse(first, first + sizeof(T));
    T value{};
    std::memcpy(&value, first, sizeof(T));
    numbers[i] = static_cast<double>(value);
  }
  return numbers;
}

std::vector<double> numbers_of(const std::string& type, std::string bytes, bool swaps) {
  static const std::map<std::string, std::vector<double> (*)(std::string, bool)> readers{
      {"Int8", numbers_as<std::int8_t>},   {"UInt8", numbers_as<std::uint8_t>},
      {"Int16", numbers_as<std::int16_t>}, {"UInt16", numbers_as<std::uint16_t>},
      {"Int32", numbers_as<std::int32_t>}, {"UInt32", numbers_as<std::uint32_t>},
      {"Int64", numbers_as<std::int64_t>}, {"UInt64", numbers_as<std::uint64_t>},
      {"Float32", numbers_as<float>},      {"Float64", numbers_as<double>}};
  const auto reader = readers.find(type);
  if (reader == readers.end()) throw Fault(fmt::format("it has the type '{}'", type));
  return reader->second(std::move(bytes), swaps);
}

std::string inflated(const std::string& block, std::uint64_t size) {
  constexpr std::uint64_t best_ratio = 1100;  // of zlib
  if (size > best_ratio * (block.size() + 1)) throw Fault("its sizes are impossible");
  const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (inflater == nullptr) throw std::bad_alloc();
  std::string bytes(size, 0);
  if (libdeflate_zlib_decompress(inflater.get(), block.data(), block.size(), bytes.data(), size,
                                 nullptr) != LIBDEFLATE_SUCCESS)
    throw Fault("it does not decompress");
  return bytes;
}

}  // namespace

struct VtkFile::Content {
  std::string name;
  std::string appended;
  bool appended_is_base64 = false;
  pugi::xml_document document;
  pugi::xml_node root;
  pugi::xml_node piece;

  [[nodiscard]] bool swaps() const {
    return (std::string_view(root.attribute("byte_order").value()) == "BigEndian") !=
           (std::endian::native == std::endian::big);
  }

  [[nodiscard]] std::string unpack(ByteSource source) const {
    const std::string type = root.attribute("header_type").as_string("UInt32");
    const auto next_size = [&] {
      const double size = numbers_of(type, source.take(type == "UInt64" ? 8 : 4), swaps()).at(0);
      if (std::isnan(size) || size < 0 || size > 1e15) throw Fault("its sizes are impossible");
      return static_cast<std::uint64_t>(size);
    };
    if (*root.attribute("compressor").value() == 0) return source.take(next_size());
    const std::uint64_t blocks = next_size();
    const std::uint64_t block_size = next_size();
    const std::uint64_t last_size = next_size();
    std::vector<std::uint64_t> sizes;
    while (sizes.size() < blocks) sizes.push_back(next_size());
    std::string bytes;
    for (std::uint64_t b = 0; b < blocks; ++b)
      bytes += inflated(source.take(sizes[b]),
                        b + 1 == blocks && last_size > 0 ? last_size : block_size);
    return bytes;
  }

  [[nodiscard]] std::vector<double> read(const pugi::xml_node& array) const {
    const std::string format = array.attribute("format").value();
    if (format == "ascii") {
      std::istringstream text(array.text().get());
      std::vector<double> numbers;
      for (double number = 0; text >> number;) numbers.push_back(number);
      if (!text.eof()) throw Fault("it holds something other than numbers");
      // The same numbers as in binary, so that points match between files of either form.
      if (std::string_view(array.attribute("type").value()) == "Float32")
        std::ranges::transform(numbers, numbers.begin(),
                               [](double x) { return static_cast<float>(x); });
      return numbers;
    }
    const std::size_t offset =
        std::min<std::size_t>(array.attribute("offset").as_ullong(), appended.size());
    const ByteSource source =
        format == "appended"
            ? ByteSource(std::string_view(appended).substr(offset), appended_is_base64)
            : ByteSource(array.text().get(), true);
    return numbers_of(array.attribute("type").value(), unpack(source), swaps());
  }
};

VtkFile::VtkFile(const InputFile& file) : content_(std::make_unique<Content>()) {
  Content& content = *content_;
  content.name = file.path.string();
  std::string text = read_bytes(file);
  // Raw bytes are not XML, so the parser sees the file without them.
  if (const std::size_t tag = text.find("<AppendedData"); tag != std::string::npos) {
    const std::size_t mark = text.find('_', text.find('>', tag));
    if (mark == std::string::npos) throw damaged("it is cut short");
    content.appended_is_base64 = text.substr(tag, mark - tag).find("base64") != std::string::npos;
    content.appended = text.substr(mark + 1);
    text.replace(tag, std::string::npos, "</VTKFile>");
  }
  if (text.starts_with("version https://git-lfs"))
    throw input_error({content.name},
                      "this is a Git LFS pointer. Fetch the file with 'git lfs pull'.");
  if (const pugi::xml_parse_result result = content.document.load_buffer(text.data(), text.size());
      !result) {
    throw damaged(fmt::format("it is not XML at byte {}: {}", result.offset, result.description()));
  }
  content.root = content.document.child("VTKFile");
  content.piece = content.root.child(content.root.attribute("type").value()).child("Piece");
  if (content.piece.empty() || !content.piece.next_sibling("Piece").empty())
    throw damaged("it is not a VTK file of one piece");
  const std::string compressor = content.root.attribute("compressor").value();
  if (!compressor.empty() && compressor != "vtkZLibDataCompressor") {
    throw input_error(
        {content.name},
        "{} is not supported. Save the file from ParaView with zlib or no compression.",
        compressor);
  }
}

VtkFile::~VtkFile() = default;

Error VtkFile::damaged(std::string_view fault) const {
  return input_error({content_->name}, "{}. Export the mesh again.", fault);
}

std::vector<double> VtkFile::array(const char* section, const char* name) const {
  const pugi::xml_node parent = content_->piece.child(section);
  const pugi::xml_node array = name != nullptr
                                   ? parent.find_child_by_attribute("DataArray", "Name", name)
                                   : parent.child("DataArray");
  try {
    return array.empty() ? std::vector<double>() : content_->read(array);
  } catch (const Fault& fault) {
    throw damaged(fmt::format("the array '{}' is damaged: {}", name != nullptr ? name : section,
                              fault.what()));
  }
}

}  // namespace rotini
