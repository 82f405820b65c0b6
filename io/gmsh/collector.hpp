#pragma once

#include <map>
#include <span>
#include <unordered_map>
#include <vector>

#include "io/gmsh/curves.hpp"
#include "io/gmsh/reader.hpp"
#include "io/gmsh/scanner.hpp"
#include "phasta_core/mesh/builder.hpp"

namespace rotini::gmsh {

/// Gathers what the sections of a file hold, in any version, and makes a mesh of it. The elements
/// of the highest dimension become the cells.
class Collector {
 public:
  /// The scanner must outlive this. It tells where each item stands in the file.
  explicit Collector(const Scanner& scanner) : scanner_(&scanner) {}

  void name_group(int dimension, int number, std::string name);
  [[nodiscard]] bool has_group(int dimension, int number) const {
    return groups_.contains({dimension, number});
  }
  void add_node(std::int64_t label, const Vec3& position);
  void add_element(std::int64_t label, const ElementType& type, std::span<const std::int64_t> nodes,
                   std::span<const int> groups);

  LoadedMesh finish(const std::string& file_name) &&;

 private:
  struct Source {
    std::int64_t label;
    std::int64_t position;
  };
  struct Elements {
    std::vector<Cell> cells;
    std::vector<Source> sources;
    std::vector<std::vector<int>> zones;  ///< the numbers of each one's groups
    std::map<std::vector<int>, ZoneIndex> zone_of_numbers;
    std::vector<TaggedFace> faces;  ///< with the group's number
    std::vector<Curve> curves;      ///< of the cells up to the last that is curved
  };

  Group& group(int dimension, int number);
  [[nodiscard]] LocalIndex point_of(std::int64_t node, std::int64_t element) const;
  /// Of the cells that are in exactly these groups of their dimension, by rising number.
  ZoneIndex zone_of(int dimension, std::vector<int> numbers);
  /// Joins the copies of each cell, and their groups.
  void merge_copies(int dimension);
  /// Those that the cells have, with positions among the groups in place of their numbers.
  std::vector<Zone> used_zones(int dimension, std::span<const Group> groups, std::span<Cell> cells);
  void flatten(Elements& elements, const Origin& file);

  const Scanner* scanner_;
  CurveFitter fit_curve_;
  std::vector<Vec3> points_;
  std::unordered_map<std::int64_t, LocalIndex> point_of_label_;
  std::array<Elements, 4> by_dimension_;
  std::map<std::pair<int, int>, Group> groups_;
};

}  // namespace rotini::gmsh
