#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "io/files.hpp"

/// The container of PHASTA's geombc and restart files: a line "name : < bytes > integers", then raw
/// data. Tables are stored column by column.
namespace rotini::phasta {

struct Record {
  std::string name;
  std::vector<std::int64_t> parameters;
  std::size_t offset = 0;
  std::size_t bytes = 0;
};

/// Every call throws an input error that names the file and the record if they are not as it
/// expects.
class RecordFile {
 public:
  explicit RecordFile(const InputFile& file);

  [[nodiscard]] std::span<const Record> records() const { return records_; }

  /// Names match by their start, and without regard to case or blanks.
  static bool matches(const Record& record, std::string_view name);
  /// Null if there is none.
  [[nodiscard]] const Record* find(std::string_view name) const;
  [[nodiscard]] const Record& at(std::string_view name) const;

  /// A parameter that counts something.
  [[nodiscard]] int count(const Record& record, std::size_t parameter) const;

  /// T is int or double. The record must hold exactly `values` of them.
  template <typename T>
  [[nodiscard]] std::vector<T> data(const Record& record, std::int64_t values) const;

  [[nodiscard]] Origin origin(const Record& record) const;
  [[nodiscard]] Error damaged(const Record& record, const std::string& fault) const;

 private:
  std::string name_;
  std::string bytes_;
  std::vector<Record> records_;
  bool swapped_ = false;
};

class RecordWriter {
 public:
  RecordWriter();

  void add(std::string_view name, const std::vector<int>& parameters);
  template <typename T>
  void add(std::string_view name, const std::vector<int>& parameters,
           const std::vector<T>& values) {
    add_bytes(name, parameters,
              {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)});
  }

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  void add_bytes(std::string_view name, const std::vector<int>& parameters, std::string_view data);

  std::string bytes_;
};

}  // namespace rotini::phasta
