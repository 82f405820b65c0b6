#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/report/trace.hpp"
#include "io/results/summary.hpp"

namespace rotini {

/// report.html: one page that needs no other file and runs no script.
class Report {
 public:
  /// The columns of the history that get a plot. A case with more is too much for one page.
  static constexpr int most_plots = 200;

  struct Subject {
    std::string title;
    bool is_steady = false;
    std::vector<std::string> boundaries;
    std::vector<std::string> probes;
  };

  /// The space, which is the one that fields will be on, must outlive this.
  Report(const Space& space, Subject subject, const std::filesystem::path& output_folder);

  /// Later fields are on this space.
  void set_space(const Space& space) { space_ = &space; }
  /// Every row has the same columns.
  void add(const HistoryRow& row);

  /// Collective.
  void write(const Summary& summary, const std::vector<NamedField>& fields) const;

 private:
  /// The heading that a column stands under.
  [[nodiscard]] std::string_view section_of(const std::string& column) const;
  [[nodiscard]] std::string oscillations() const;
  [[nodiscard]] std::string plots(std::string_view section) const;

  const Space* space_;
  Subject subject_;
  std::filesystem::path path_;
  HistoryRow last_;            ///< on the root
  std::vector<Trace> traces_;  ///< of its first columns
};

}  // namespace rotini
