#include "bc/integral_conditions.hpp"

#include <algorithm>

#include "bc/node_constraint.hpp"
#include "phasta_core/algebra/dense.hpp"
#include "phasta_core/algebra/weighted_krylov.hpp"
#include "phasta_core/support/fast_sum.hpp"

namespace rotini {
namespace {

/// Names in a checkpoint cannot have a slash.
std::string state_name(std::string boundary) {
  std::ranges::replace(boundary, '/', '|');
  return "windkessel." + boundary;
}

/// By a matrix of overlaps. That is only semidefinite if two outlets share all their free nodes.
void divide_by(std::vector<double> matrix, std::span<double> vector) {
  for (int k = 0; k < count(vector); ++k) matrix[flat(k, count(vector), k)] *= 1 + 1e-15;
  if (!solve_positive_definite(matrix, vector)) std::ranges::fill(vector, 0);
}

}  // namespace

IntegralConditions::IntegralConditions(Flow flow, std::span<const FaceShare> faces)
    : flow_(std::move(flow)),
      space_(flow_.space),
      directions_(space_->directions()),
      outlet_pressures_(flow_.conditions->size()) {
  const PatchConditions& conditions = *flow_.conditions;
  for (const std::vector<int>& patches : patches_by_table(
           conditions, [](const BoundaryCondition& each) { return each.is_windkessel(); })) {
    std::vector<FaceShare> own;
    std::vector<double> normals(flat(space_->rows(), directions_));
    for (const FaceShare& face : faces) {
      if (std::ranges::count(patches, face.patch) == 0) continue;
      own.push_back(face);
      add_vector(face.normal, normals, face.node, directions_, directions_);
    }
    space_->sum_to_owners(normals, directions_ * space_->rows_a_node(), Quantity::vector);
    Term& term = add_term(normals);
    term.patches = patches;
    term.faces = std::move(own);
    const BoundaryCondition& condition = conditions[patches[0]];
    term.circuit.emplace(condition.as<Outflow>()->windkessel.value_or(Windkessel{}),
                         flow_.is_steady);
    if (!space_->comm().any(std::ranges::any_of(
            term.entries, [](const Entry& entry) { return norm(entry.load) > 0; }))) {
      throw input_error(
          condition.boundary.origin,
          "every node of this outlet lies on a wall, so no flow can pass. Refine the mesh there.");
    }
  }
  outlets_fix_pressure_ =
      has_outlets() && std::ranges::all_of(conditions, [](const BoundaryCondition& each) {
        return each.is_windkessel() || each.holds_velocity() ||
               each.is<Slip, Periodic, Axis, NoCondition>();
      });
  for (const FaceShare& face : faces) {
    if (conditions[face.patch].is<Periodic>() && norm(face.normal) > 0)
      periodic_normals_.push_back(normalized(face.normal));
  }
  if (space_->planes() != nullptr && space_->planes()->is_periodic())
    periodic_normals_.emplace_back(0, 0, 1);
}

IntegralConditions::Term& IntegralConditions::add_term(std::span<const double> integrals) {
  Term& term = terms_.emplace_back();
  for (LocalIndex row = 0; row < space_->owned_rows(); ++row) {
    const Vec3 integral = load_vector(integrals, row, directions_, directions_);
    if (norm(integral) > 0) term.entries.push_back({row, integral});
  }
  find_loads(term);
  return term;
}

void IntegralConditions::find_loads(Term& term) const {
  std::vector<double> table(flat(space_->rows(), width()));
  for (const Entry& entry : term.entries)
    store_vector(entry.integral, table, entry.row, width(), directions_);
  flow_.project(table);
  for (Entry& entry : term.entries)
    entry.load = load_vector(table, entry.row, width(), directions_);
}

void IntegralConditions::hold_bulk_velocity(const Vec3& velocity, const Origin& origin,
                                            double volume, std::span<const double> loads) {
  bulk_direction_ = normalized(velocity);
  bulk_integral_ = norm(velocity) * volume;
  const bool can_pass = std::ranges::any_of(periodic_normals_, [&](const Vec3& normal) {
    return std::abs(dot(normal, bulk_direction_)) > facet_sine;
  });
  if (!space_->comm().any(can_pass)) {
    throw input_error(origin,
                      "the domain is not periodic in that direction. Make its two ends "
                      "\"periodic\", or give a \"flow-rate\" inlet.");
  }
  add_term(loads);
}

std::vector<double> IntegralConditions::integrals_of(std::span<const double> values) const {
  std::vector<double> sums;
  for (const Term& term : terms_) {
    sums.push_back(fast_sum(term.entries.size(), [&](std::size_t k) {
      return dot(term.entries[k].integral,
                 load_vector(values, term.entries[k].row, width(), directions_));
    }));
  }
  if (!sums.empty()) space_->comm().sum_in_place(sums);
  return sums;
}

void IntegralConditions::begin(double time, std::span<const double> values,
                               bool pressure_is_given) {
  const std::vector<double> flows = integrals_of(values);
  for (int k = 0; k < count(terms_); ++k) {
    std::optional<OutletCircuit>& circuit = terms_[k].circuit;
    if (!circuit) continue;
    std::array<double, 2> sums{};  // of the pressure above the distal one, and of the area
    const Formula& distal = (*flow_.conditions)[terms_[k].patches[0]].as<Outflow>()->pressure;
    for (const FaceShare& share : terms_[k].faces) {
      sums[0] += share.area * (values[flat(share.node, width(), directions_)] - distal({}, 0));
      sums[1] += share.area;
    }
    space_->comm().sum_in_place(sums);
    const double found = (sums[0] / sums[1]) - (circuit->model().proximal * flows[k]);
    circuit->begin(time, flows[k],
                   circuit->model().initial_pressure.value_or(pressure_is_given ? found : 0));
  }
}

void IntegralConditions::accept(double time, std::span<const double> values, double step_end) {
  accepted_load_ = force_load_ - excess_load_;
  if (!has_outlets()) return;
  const std::vector<double> flows = integrals_of(values);
  for (int k = 0; k < count(terms_); ++k) {
    if (auto& circuit = terms_[k].circuit) circuit->accept(time, flows[k], step_end);
  }
}

void IntegralConditions::resume(double time) {
  for (Term& term : terms_) {
    if (term.circuit) term.circuit->resume(time);
  }
  update_force(true);
  for (Term& term : terms_) term.response.clear();
  responses_are_current_ = false;
}

void IntegralConditions::add_state(State& all) {
  State state;
  for (Term& term : terms_) {
    if (term.circuit) {
      term.circuit->add_state(state,
                              state_name((*flow_.conditions)[term.patches[0]].boundary.name));
    } else {
      state.numbers.push_back({"bulk_force", [this] { return accepted_force(); },
                               [this](double force) { accepted_load_ = -force; }});
    }
  }
  all.add_optional(std::move(state));
}

void IntegralConditions::set_pressures(double time, std::span<const double> values) {
  const std::vector<double> flows = integrals_of(values);
  for (int k = 0; k < count(terms_); ++k) {
    Term& term = terms_[k];
    if (!term.circuit) continue;
    const auto [offset, resistance] = term.circuit->response_at(time);
    term.compliance = 1 / resistance;
    for (const int patch : term.patches)
      outlet_pressures_[patch] = offset + (resistance * flows[k]);
  }
}

void IntegralConditions::update_force(bool goes_back) {
  force_load_ -= std::exchange(excess_load_, 0);
  if (goes_back || !std::isfinite(force_load_)) force_load_ = accepted_load_;
}

void IntegralConditions::keep_last_solve() { excess_load_ -= solved_load_; }

void IntegralConditions::accept_tangent(std::span<const double> weights) {
  weights_ = weights;
  responses_are_current_ = false;
  for (Term& term : flow_.constraints_vary ? terms_ : std::span<Term>()) find_loads(term);
  overlaps_.clear();
  std::vector<double> load(terms_.empty() ? 0 : weights.size());
  for (const Term& term : terms_) {
    add_load(1, term, load);
    std::ranges::copy(own_products_with(load), std::back_inserter(overlaps_));
    add_load(-1, term, load);
  }
  if (!terms_.empty()) space_->comm().sum_in_place(overlaps_);
}

std::vector<double> IntegralConditions::own_products_with(std::span<const double> vector) const {
  std::vector<double> products;
  for (const Term& term : terms_) {
    products.push_back(fast_sum(term.entries.size(), [&](std::size_t k) {
      const Entry& entry = term.entries[k];
      return std::pow(weights_[flat(entry.row, width())], 2) *
             dot(entry.load, load_vector(vector, entry.row, width(), directions_));
    }));
  }
  return products;
}

std::vector<double> IntegralConditions::plus_compliances(std::vector<double> matrix) const {
  for (int k = 0; k < count(terms_); ++k) matrix[flat(k, count(terms_), k)] += terms_[k].compliance;
  return matrix;
}

void IntegralConditions::add_load(double factor, const Term& term, std::span<double> vector) const {
  for (const Entry& entry : term.entries)
    add_vector(factor * entry.load, vector, entry.row, width(), directions_);
}

std::vector<double> IntegralConditions::remove_loads(std::span<double> vector) const {
  if (terms_.empty()) return {};
  std::vector<double> parts = own_products_with(vector);
  space_->comm().sum_in_place(parts);
  divide_by(overlaps_, parts);
  for (int k = 0; k < count(terms_); ++k) add_load(-parts[k], terms_[k], vector);
  return parts;
}

void IntegralConditions::restate(std::span<double> residual, std::span<const double> values) {
  if (terms_.empty()) return;
  std::vector<double> excess = remove_loads(residual);
  for (int k = 0; k < count(terms_); ++k) {
    if (terms_[k].circuit) {
      excess[k] *= terms_[k].compliance;
    } else {
      excess_load_ = std::exchange(excess[k], integrals_of(values)[k] - bulk_integral_);
    }
  }
  divide_by(plus_compliances(overlaps_), excess);
  for (int k = 0; k < count(terms_); ++k) add_load(excess[k], terms_[k], residual);
}

double IntegralConditions::norm_of(std::span<const double> residual) const {
  return weighted_norm(space_->comm(), residual, weights_);
}

int IntegralConditions::update_responses(const Solve& solve_plain, const LinearMap& multiply) {
  constexpr double tolerance = 1e-3;
  const std::size_t owned = weights_.size();
  int iterations = 0;
  std::vector<double> change(flat(space_->rows(), width()));
  std::vector<double> load = change;
  // A uniform pressure answers the loads of all openings together. The first response is what the
  // others leave of it, so that their errors do not grow with the level of the pressure.
  const int size = count(terms_);
  for (int k = outlets_fix_pressure_ ? 1 : 0; k < size; ++k) {
    Term& term = terms_[k];
    const bool has_start = space_->comm().any(!term.response.empty());
    term.response.resize(change.size());
    std::ranges::fill(load, 0);
    if (has_start) multiply(std::span(term.response).first(owned), std::span(load).first(owned));
    add_load(-1, term, load);
    const double needed = tolerance * std::sqrt(overlaps_[flat(k, size, k)]) / norm_of(load);
    if (needed >= 1) continue;
    iterations += solve_plain(load, change, {std::min(needed, 0.5)}).iterations;
    flow_.project(change);
    for (std::size_t i = 0; i < owned; ++i) term.response[i] += change[i];
  }
  if (outlets_fix_pressure_) {
    std::vector<double>& first = terms_[0].response =
        std::vector<double>(flat(space_->rows(), width()));
    for (LocalIndex node = 0; node < space_->owned_rows(); ++node)
      first[flat(node, width(), directions_)] = -1;
    for (const Term& term : std::span(terms_).subspan(1)) {
      for (std::size_t i = 0; term.circuit && i < owned; ++i) first[i] -= term.response[i];
    }
  }
  couplings_.clear();
  for (const Term& term : terms_)
    std::ranges::copy(integrals_of(term.response), std::back_inserter(couplings_));
  responses_are_current_ = true;
  return iterations;
}

LinearOutcome IntegralConditions::solve(std::span<double> residual, std::span<double> correction,
                                        const LinearGoal& goal, const Solve& solve_plain,
                                        const LinearMap& multiply) {
  if (terms_.empty()) return solve_plain(residual, correction, goal);
  const int spent = responses_are_current_ ? 0 : update_responses(solve_plain, multiply);
  rest_.assign(residual.begin(), residual.end());
  const std::vector<double> parts = remove_loads(rest_);
  const double share = norm_of(rest_) / norm_of(residual);
  LinearOutcome outcome{0, 0};
  std::ranges::fill(correction, 0);
  if (share > 0)
    outcome = solve_plain(
        rest_, correction,
        {std::min(goal.tolerance / share, 0.3), goal.least_iterations, goal.most_iterations});
  flow_.project(correction);

  // x = y − Σ μ A⁻¹ a, with (1/R + aᵀ A⁻¹ a) μ = excess + aᵀ y.
  const int size = count(terms_);
  std::vector<double> excess = integrals_of(correction);
  const std::vector<double> restated = plus_compliances(overlaps_);
  for (int k = 0; k < size; ++k)
    excess[k] += fast_sum(size, [&](int j) { return restated[flat(k, size, j)] * parts[j]; });
  std::vector<double> matrix = plus_compliances(couplings_);
  if (!invert(matrix, size)) return {outcome.iterations + spent, 1};
  for (int k = 0; k < size; ++k) {
    const double load = fast_sum(size, [&](int j) { return matrix[flat(j, size, k)] * excess[j]; });
    for (std::size_t i = 0; i < weights_.size(); ++i) correction[i] -= load * terms_[k].response[i];
    if (!terms_[k].circuit) solved_load_ = load;
  }
  return {outcome.iterations + spent, share > 0 ? outcome.reduction * share : 0};
}

}  // namespace rotini
