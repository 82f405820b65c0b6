#include "solvers/framework/averages.hpp"

#include <fmt/ranges.h>

#include <algorithm>

namespace rotini {
namespace {

constexpr const char* shear_name = "wall_shear_stress";

/// The averages of one field, kept by Welford's method, which loses no digits to a large mean.
class Moments {
 public:
  Moments(const NamedField& field, LocalIndex nodes)
      : name_(field.name),
        components_(field.values.components),
        mean_(flat(nodes, components_)),
        second_(flat(nodes, second_width())) {}

  /// Remembers the field for `add`.
  void take(const FieldView& field) {
    sample_.resize(mean_.size());
    for (LocalIndex node = 0; node < nodes(); ++node)
      std::ranges::copy(field.row(node), &sample_[flat(node, components_)]);
  }

  /// Gives the sample this share of the averages.
  void add(double share) {
    const bool is_shear = name_ == shear_name;
    const int width = second_width();
    for (LocalIndex node = 0; node < nodes(); ++node) {
      const Vec3 value = load_vector(sample_, node, components_, components_);
      const Vec3 mean = load_vector(mean_, node, components_, components_);
      const Vec3 change = value - mean;
      store_vector(mean + share * change, mean_, node, components_, components_);
      for (int c = 0; c < width; ++c) {
        const auto [i, j] = tensor_places[c];
        double& second = second_[flat(node, width, c)];
        second += share * ((is_shear ? norm(value) : (1 - share) * change[i] * change[j]) - second);
      }
    }
  }

  /// The next sample replaces the averages.
  void clear() {
    for (auto* table : {&mean_, &second_}) std::ranges::fill(*table, 0);
    duration_ = 0;
  }

  /// Adds the sample for so long.
  void add_for(double duration) {
    duration_ += duration;
    add(duration / duration_);
  }

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool has_samples() const { return duration_ > 0; }

  void add_state(State& state) {
    state.add_table("mean." + name_, mean_, components_);
    state.add_table("second_moment." + name_, second_, second_width());
    state.add_number("averaged_time." + name_, duration_);
  }

  void add_fields(std::vector<NamedField>& fields) {
    fields.push_back({"mean_" + name_, {mean_, components_, 0, components_}});
    if (name_ != shear_name) {
      return fields.push_back({name_ == "velocity" ? "reynolds_stress" : name_ + "_variance",
                               {second_, second_width(), 0, second_width()}});
    }
    oscillation_.assign(nodes(), 0);
    for (LocalIndex node = 0; node < nodes(); ++node) {
      if (second_[node] > 0)
        oscillation_[node] = std::max(
            0.0,
            (1 - norm(load_vector(mean_, node, components_, components_)) / second_[node]) / 2);
    }
    fields.push_back({"tawss", {second_}});
    fields.push_back({"osi", {oscillation_}});
  }

 private:
  [[nodiscard]] LocalIndex nodes() const { return count(mean_) / components_; }
  [[nodiscard]] int second_width() const { return components_ == 1 || name_ == shear_name ? 1 : 6; }

  std::string name_;
  int components_;
  std::vector<double> mean_;
  std::vector<double> second_;  ///< the covariance, or for the wall's shear its mean size
  double duration_ = 0;
  std::vector<double> sample_;
  std::vector<double> oscillation_;
};

class AveragedSolver final : public Solver {
 public:
  AveragedSolver(std::unique_ptr<Solver> solver, double start, bool wall_shear)
      : solver_(std::move(solver)), start_(start), restored_start_(start) {
    if (wall_shear) derived_.emplace_back(shear_name);
    for (const NamedField& field : solver_->fields(derived_))
      moments_.emplace_back(field, space().rows());
  }

  [[nodiscard]] const Space& space() const override { return solver_->space(); }
  [[nodiscard]] GlobalIndex unknowns() const override { return solver_->unknowns(); }
  [[nodiscard]] double memory_estimate() const override {
    return solver_->memory_estimate() + (8.0 * 12 * count(moments_) * space().rows());
  }
  [[nodiscard]] std::vector<std::string> notices() const override { return solver_->notices(); }
  [[nodiscard]] std::vector<Warning> warnings(bool is_solved) override {
    std::vector<Warning> all = solver_->warnings(is_solved);
    if (!is_solved || !finished()) return all;
    if (restored_start_ != start_) {
      all.push_back({"averages", fmt::format("the run has ended, so its averages still begin at t "
                                             "= {:.6g}. Raise time.end to take new ones.",
                                             restored_start_)});
    }
    std::vector<std::string> empty;
    for (const Moments& moments : moments_) {
      if (!moments.has_samples()) empty.push_back(moments.name());
    }
    if (!empty.empty()) {
      all.push_back(
          {"empty averages", fmt::format("no step has entered the averages of {}, so they "
                                         "are not written. Raise time.end.",
                                         fmt::join(empty, ", "))});
    }
    return all;
  }
  void set_initial(const std::vector<VertexField>& initial) override {
    solver_->set_initial(initial);
  }
  [[nodiscard]] bool finished() const override { return solver_->finished(); }
  [[nodiscard]] double fraction_done() const override { return solver_->fraction_done(); }
  [[nodiscard]] std::vector<NamedValue> monitors() override { return solver_->monitors(); }
  [[nodiscard]] std::vector<NamedValue> errors() const override { return solver_->errors(); }
  [[nodiscard]] std::vector<NamedTable> tables() const override { return solver_->tables(); }
  [[nodiscard]] Effort effort() const override { return solver_->effort(); }

  void start() override {
    solver_->start();
    take_samples();
  }

  StepReport advance() override {
    const StepReport step = solver_->advance();
    // The part of the step that counts, and the share of its end in the mean over that part.
    const double duration = std::min(step.dt, step.time - start_);
    const double of_end = 1 - (duration / (2 * step.dt));
    const bool counts = duration > 1e-6 * step.dt;
    for (Moments& moments : counts ? moments_ : std::span<Moments>())
      moments.add_for((1 - of_end) * duration);
    take_samples();
    for (Moments& moments : counts ? moments_ : std::span<Moments>())
      moments.add_for(of_end * duration);
    return step;
  }

  [[nodiscard]] State state() override {
    State own;
    own.add_number("averages_start", restored_start_);
    for (Moments& moments : moments_) moments.add_state(own);
    State state = solver_->state();
    state.add_optional(std::move(own));
    return state;
  }

  void resume() override {
    solver_->resume();
    if (!finished() && std::exchange(restored_start_, start_) != start_)
      std::ranges::for_each(moments_, &Moments::clear);
    take_samples();
  }

  [[nodiscard]] std::vector<NamedField> fields(const std::vector<std::string>& derived) override {
    std::vector<NamedField> fields = solver_->fields(derived);
    if (std::ranges::count(derived, all_averages) == 0) return fields;
    for (Moments& moments : moments_) {
      if (moments.has_samples() || !finished()) moments.add_fields(fields);
    }
    return fields;
  }

 private:
  void take_samples() {
    for (int k = 0; const NamedField& field : solver_->fields(derived_))
      moments_[k++].take(field.values);
  }

  std::unique_ptr<Solver> solver_;
  double start_;
  double restored_start_;
  std::vector<std::string> derived_;
  std::vector<Moments> moments_;
};

}  // namespace

std::unique_ptr<Solver> with_averages(std::unique_ptr<Solver> solver, double start,
                                      bool wall_shear) {
  return std::make_unique<AveragedSolver>(std::move(solver), start, wall_shear);
}

}  // namespace rotini
