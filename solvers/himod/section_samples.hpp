#pragma once

#include "solvers/himod/channel_problem.hpp"

namespace rotini {

/// A function at all points of a grid that have a weight. The others stay zero.
SmallMatrix table_of(const SectionGrid& grid, const SectionShape& shape,
                     const std::function<double(const Vec3&)>& function);

/// The formulas of a problem on the sections of its sites. Each is evaluated only in the directions
/// in which it varies, and again only if it changes with time.
class SectionSamples {
 public:
  /// The arguments must outlive this.
  SectionSamples(const ChannelProblem& problem, const SectionGrid& grid);

  /// Each is valid until the next call.
  [[nodiscard]] SectionData at_site(int site, double time);
  /// The condition at an end that is not held, with `robin` as a reaction and `flux` as a source.
  [[nodiscard]] SectionData at_end(int end, double time);

 private:
  struct Datum {
    struct Entry {
      double time = NAN;
      std::vector<double> values;
    };

    const Formula* formula = nullptr;
    int wall = -1;  ///< on which it lives, if on any
    std::vector<Entry> entries;
  };

  Sampled sample(Datum& datum, int site, const SectionShape& shape, double time) const;
  [[nodiscard]] std::vector<double> evaluate(const Datum& datum, const SectionShape& shape,
                                             double time) const;

  const ChannelProblem* problem_;
  const SectionGrid* grid_;
  Datum diffusivity_;
  Datum reaction_;
  Datum source_;
  std::vector<Datum> velocity_;
  std::array<Datum, 6> robin_;
  std::array<Datum, 6> flux_;
};

}  // namespace rotini
