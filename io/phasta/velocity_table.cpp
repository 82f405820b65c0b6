#include "io/phasta/velocity_table.hpp"

#include <algorithm>
#include <sstream>

#include "io/text.hpp"

namespace rotini::phasta {
namespace {

/// The numbers of a text file, with their lines.
class NumberReader {
 public:
  explicit NumberReader(const InputFile& file)
      : name_(file.path.string()), lines_(decode_text(read_bytes(file), {name_})) {}

  [[nodiscard]] Origin origin() const { return {fmt::format("{}:{}", name_, line_number_)}; }

  /// The first `wanted` numbers of the next line that is not empty.
  std::vector<double> line(int wanted, std::string_view content) {
    std::string text;
    do {
      ++line_number_;
      if (!std::getline(lines_, text))
        throw input_error(origin(), "the file ends before {}. Check its counts.", content);
    } while (text.find_first_not_of(" \t") == std::string::npos);
    std::istringstream words(with_plain_exponents(text));
    std::vector<double> numbers(wanted);
    for (double& number : numbers) {
      if (!(words >> number))
        throw input_error(origin(), "expected {}. Correct the line.", content);
    }
    return numbers;
  }

 private:
  std::string name_;
  std::istringstream lines_;
  int line_number_ = 0;
};

}  // namespace

void add_velocity_table(const Source& source, InputFile file, const Mesh& mesh,
                        ImportedCase& result) {
  constexpr double reach = 1e-4;
  std::error_code absent;
  if (exists(source.folder.path / "bct.dat", absent)) file.path = source.folder.path / "bct.dat";
  std::vector<VertexCondition*> held;
  for (VertexCondition& condition : result.boundaries.at_vertices) {
    if (condition.equations == 3) held.push_back(&condition);
  }
  const auto x_of = [&](const VertexCondition* condition) {
    return mesh.points[condition->vertex][0];
  };
  std::ranges::sort(held, {}, x_of);

  NumberReader in(file);
  std::vector<VelocitySample>& samples = result.boundaries.velocity_samples;
  const double points = in.line(2, "the number of points and of samples")[0];
  int unmatched = 0;
  for (int point = 0; point < points; ++point) {
    const std::vector<double> head = in.line(4, "x y z and the number of samples");
    const Vec3 position{head[0], head[1], head[2]};
    const int first = count(samples);
    for (int sample = 0; sample < std::max(head[3], 1.0); ++sample) {
      const std::vector<double> row = in.line(4, "u v w t");
      const double time = row[3] * source.table_time_scale;
      if (sample > 0 && time <= samples.back().time)
        throw input_error(in.origin(), "the times must rise. Correct the line.");
      samples.push_back({time, {row[0], row[1], row[2]}});
    }
    bool matched = false;
    for (auto at = std::ranges::lower_bound(held, position[0] - reach, {}, x_of);
         at != held.end() && x_of(*at) <= position[0] + reach; ++at) {
      if (norm(mesh.points[(*at)->vertex] - position) > reach) continue;
      (*at)->first_sample = first;
      (*at)->samples = count(samples) - first;
      matched = true;
    }
    unmatched += matched ? 0 : 1;
  }
  if (unmatched > 0) {
    result.notices.push_back(fmt::format(
        "{}: {} of its points are at no node with a given velocity, and have no effect.",
        file.path.string(), unmatched));
  }
}

}  // namespace rotini::phasta
