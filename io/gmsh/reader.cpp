#include "io/gmsh/reader.hpp"

#include <algorithm>
#include <sstream>

#include "io/gmsh/collector.hpp"
#include "io/text.hpp"

namespace rotini {
namespace gmsh {
namespace {

enum class Version : std::uint8_t { v2, v4_0, v4_1 };

bool declares_binary(const std::string& bytes) {
  const std::size_t header = bytes.find("$MeshFormat");
  if (header == std::string::npos) return false;
  std::istringstream words(bytes.substr(header, 40));
  std::string word;
  return words >> word >> word >> word && word == "1";
}

class Parser {
 public:
  Parser(std::string_view content, const std::string& file_name)
      : file_name_(file_name), in_(content, file_name), collector_(in_) {}

  LoadedMesh parse() && {
    const std::string format = read_header();
    for (std::string name = in_.next_section(); !name.empty(); name = in_.next_section()) {
      if (name == "$PhysicalNames") {
        read_names();
      } else if (name == "$Entities" || name == "$PartitionedEntities") {
        read_entities(name != "$Entities");
      } else if (name == "$Nodes" || name == "$ParametricNodes") {
        version_ == Version::v2 ? read_node_list(name != "$Nodes") : read_node_blocks();
      } else if (name == "$Elements") {
        version_ == Version::v2 ? read_element_list() : read_element_blocks();
      } else {
        in_.skip_section();
        continue;
      }
      in_.end_section();
    }
    LoadedMesh loaded = std::move(collector_).finish(file_name_);
    loaded.format = format;
    if (version_ == Version::v2 && !has_tags_) explain_lost_groups(loaded);
    return loaded;
  }

 private:
  void explain_lost_groups(LoadedMesh& loaded) const {
    if (std::ranges::all_of(loaded.mesh.groups,
                            [](const Group& group) { return group.number == 0; }))
      return;
    loaded.notices.push_back(fmt::format("{}: {}", file_name_, lost_groups_explanation));
  }

  std::string read_header() {
    std::string name = in_.next_section();
    for (; name == "$Comments"; name = in_.next_section()) in_.skip_section();
    if (name != "$MeshFormat") {
      throw input_error({file_name_},
                        "this is not a gmsh mesh: it does not begin with $MeshFormat. Make one "
                        "with 'gmsh -2' or 'gmsh -3', in format 2.2 or 4.1.");
    }
    const double version = in_.real();
    if (version >= 2 && version < 3) {
      version_ = Version::v2;
    } else if (version == 4 || version == 4.1) {
      version_ = version == 4 ? Version::v4_0 : Version::v4_1;
    } else {
      throw input_error(in_.origin(),
                        "gmsh format {} is not supported. Save the mesh in format "
                        "2.2 or 4.1.",
                        version);
    }
    const bool binary = in_.integer() == 1;
    const int size_bytes = in_.integer();
    if (binary) {
      if (size_bytes != 8 && (size_bytes != 4 || version_ == Version::v2)) {
        throw in_.damaged(fmt::format("the data size is {}", size_bytes));
      }
      in_.rest_of_line();
      in_.use_binary({size_bytes, false});
      const int one = in_.integer();
      if (one != 1 && one != 1 << 24) throw in_.damaged("the byte order is unknown");
      in_.use_binary({size_bytes, one != 1});
    }
    in_.end_section();
    return fmt::format("gmsh {:.1f}, {}", version, binary ? "binary" : "text");
  }

  /// A count on a line of its own, which is text even in a binary file.
  std::int64_t text_count() {
    const std::int64_t items = in_.checked_count(in_.text_integer());
    if (in_.is_binary()) in_.rest_of_line();
    return items;
  }

  std::int64_t count() { return in_.checked_count(in_.size()); }

  /// The number of a node or an element.
  std::int64_t label() {
    return version_ == Version::v4_1 || !in_.is_binary() ? in_.size() : in_.integer();
  }

  Vec3 point() { return {in_.real(), in_.real(), in_.real()}; }

  void skip_reals(int values) {
    for (int i = 0; i < values; ++i) in_.real();
  }

  std::vector<int> integer_list() {
    std::vector<int> list;
    for (std::int64_t i = count(); i > 0; --i) list.push_back(in_.integer());
    return list;
  }

  void read_names() {
    for (std::int64_t i = text_count(); i > 0; --i) {
      const auto dimension = static_cast<int>(in_.text_integer());
      const auto number = static_cast<int>(in_.text_integer());
      const Origin origin = in_.origin();
      const std::string name = decode_text(std::string(in_.rest_of_line()), origin);
      collector_.name_group(dimension, number, trimmed(name, " \t\n\""));
    }
  }

  void read_entities(bool partitioned) {
    if (partitioned) {
      in_.size();                                                    // partitions
      for (std::int64_t i = 2 * count(); i > 0; --i) in_.integer();  // ghost entities
    }
    const std::array<std::int64_t, 4> entities{count(), count(), count(), count()};
    for (int dimension = 0; dimension <= 3; ++dimension) {
      for (std::int64_t i = 0; i < entities[dimension]; ++i) {
        const int tag = in_.integer();
        // A cut between partitions lists the groups of the region that it cuts.
        bool is_cut = false;
        if (partitioned) {
          is_cut = in_.integer() != dimension;
          in_.integer();
          integer_list();
        }
        skip_reals(dimension == 0 && version_ == Version::v4_1 ? 3 : 6);
        const std::vector<int> groups = integer_list();
        if (!is_cut) groups_of_entity_[{dimension, tag}] = groups;
        if (dimension > 0) integer_list();  // its boundary
      }
    }
  }

  void read_node_list(bool parametric) {
    for (std::int64_t i = text_count(); i > 0; --i) {
      const std::int64_t node = label();
      collector_.add_node(node, point());
      if (parametric) {
        const int dimension = in_.integer();
        in_.integer();
        skip_reals(dimension % 3);
      }
    }
  }

  /// Passes over the totals that open a section of blocks.
  std::int64_t block_count() {
    const std::int64_t blocks = count();
    for (int i = version_ == Version::v4_1 ? 3 : 1; i > 0; --i) in_.size();
    return blocks;
  }

  /// The dimension and the tag of a block's entity.
  std::pair<int, int> block_entity() {
    const int first = in_.integer();
    const int second = in_.integer();
    return version_ == Version::v4_1 ? std::pair(first, second) : std::pair(second, first);
  }

  void read_node_blocks() {
    for (std::int64_t block = block_count(); block > 0; --block) {
      const int dimension = block_entity().first;
      const int parameters = in_.integer() != 0 ? dimension % 3 : 0;
      const std::int64_t nodes = count();
      std::vector<std::int64_t> labels;
      for (std::int64_t i = 0; version_ == Version::v4_1 && i < nodes; ++i)
        labels.push_back(label());
      for (std::int64_t i = 0; i < nodes; ++i) {
        const std::int64_t node = labels.empty() ? label() : labels[i];
        collector_.add_node(node, point());
        skip_reals(parameters);
      }
    }
  }

  ElementType type() {
    const int number = in_.integer();
    if (const std::optional<ElementType> known = element_type(number)) return *known;
    throw input_error(in_.origin(),
                      "element type {} is not supported. Use triangles, "
                      "quadrilaterals, tetrahedra, hexahedra, prisms and pyramids.",
                      number);
  }

  void read_element(std::int64_t element, const ElementType& kind, std::span<const int> groups) {
    nodes_.resize(kind.nodes);
    for (std::int64_t& node : nodes_) node = label();
    collector_.add_element(element, kind, nodes_, groups);
  }

  /// In format 2 the first tag is the element's group. Zero stands for none, unless it has a name.
  void read_tagged_element(std::int64_t element, const ElementType& kind, std::int64_t tags) {
    const int group = tags > 0 ? in_.integer() : 0;
    for (std::int64_t i = 1; i < tags; ++i) in_.integer();
    const bool is_in_group = group != 0 || (tags > 0 && collector_.has_group(kind.dimension, 0));
    has_tags_ = has_tags_ || group != 0;
    read_element(element, kind, {&group, is_in_group ? 1U : 0U});
  }

  void read_element_list() {
    for (std::int64_t left = text_count(); left > 0;) {
      if (in_.is_binary()) {
        const ElementType kind = type();
        const std::int64_t elements = in_.checked_count(in_.integer());
        const std::int64_t tags = in_.checked_count(in_.integer());
        for (std::int64_t i = 0; i < elements; ++i) read_tagged_element(label(), kind, tags);
        left -= elements;
      } else {
        const std::int64_t element = label();
        const ElementType kind = type();
        read_tagged_element(element, kind, count());
        --left;
      }
    }
  }

  void read_element_blocks() {
    for (std::int64_t block = block_count(); block > 0; --block) {
      const std::vector<int>& groups = groups_of_entity_[block_entity()];
      const ElementType kind = type();
      for (std::int64_t i = count(); i > 0; --i) read_element(label(), kind, groups);
    }
  }

  std::string file_name_;
  Scanner in_;
  Collector collector_;
  Version version_ = Version::v2;
  bool has_tags_ = false;  ///< whether any element of format 2 has one that is not zero
  std::map<std::pair<int, int>, std::vector<int>> groups_of_entity_;
  std::vector<std::int64_t> nodes_;
};

}  // namespace
}  // namespace gmsh

LoadedMesh read_gmsh(std::string bytes, const std::string& file_name) {
  if (!gmsh::declares_binary(bytes)) bytes = decode_text(std::move(bytes), {file_name});
  return gmsh::Parser(bytes, file_name).parse();
}

}  // namespace rotini
