#include <algorithm>
#include <clocale>
#include <locale>

#include "app/include/rotini/rotini.hpp"
#include "app/run.hpp"
#include "phasta_core/parallel/petsc_guest.hpp"
#include "phasta_core/support/spelling.hpp"

namespace rotini {
namespace {

/// A copy of the caller's communicator, so that no message of ours meets one of theirs.
class OwnCommunicator {
 public:
  explicit OwnCommunicator(MPI_Comm callers) {
    int is_running = 0;
    MPI_Initialized(&is_running);
    if (is_running == 0)
      throw input_error({"Simulation"}, "MPI is not running. Call MPI_Init first.");
    if (callers == MPI_COMM_NULL)
      throw input_error({"Simulation"}, "the communicator is null. Give one that has this rank.");
    MPI_Comm_dup(callers, &handle_);
  }
  OwnCommunicator(const OwnCommunicator&) = delete;
  OwnCommunicator& operator=(const OwnCommunicator&) = delete;
  ~OwnCommunicator() { MPI_Comm_free(&handle_); }

  [[nodiscard]] Communicator get() const { return Communicator(handle_); }

 private:
  MPI_Comm handle_ = MPI_COMM_NULL;
};

/// Our files have a point for decimals, whatever locale the caller has set.
class ClassicLocale {
 public:
  ClassicLocale() { std::locale::global(std::locale::classic()); }
  ClassicLocale(const ClassicLocale&) = delete;
  ClassicLocale& operator=(const ClassicLocale&) = delete;
  ~ClassicLocale() {
    std::locale::global(of_streams_);
    std::setlocale(LC_ALL, of_c_library_.c_str());
  }

 private:
  std::string of_c_library_ = std::setlocale(LC_ALL, nullptr);
  std::locale of_streams_;
};

/// Runs `work` in our locale, and turns our errors into the header's.
void for_caller(const std::function<void()>& work) {
  const ClassicLocale locale;
  try {
    work();
  } catch (const Error& error) {
    throw SimulationError(static_cast<int>(error.failure()), error.what());
  }
}

RunArguments arguments_for(const std::filesystem::path& case_file,
                           const SimulationOptions& options) {
  if (options.restart && options.overwrite)
    throw input_error({"SimulationOptions"}, "restart excludes overwrite. Choose one.");
  RunArguments arguments{{case_file, options.set}, options.output, options.overwrite};
  if (options.restart) arguments.restart.emplace();
  return arguments;
}

std::vector<std::string> names_of(const std::vector<NamedField>& fields) {
  std::vector<std::string> names(fields.size());
  std::ranges::transform(fields, names.begin(), &NamedField::name);
  return names;
}

FieldView find_field(const std::vector<NamedField>& fields, const std::string& name) {
  const auto found = std::ranges::find(fields, name, &NamedField::name);
  if (found != fields.end()) return found->values;
  const std::vector<std::string> names = names_of(fields);
  throw input_error({"Simulation"}, "there is no field '{}'.{} Use one of: {}.", name,
                    suggestion(name, names), listed(names));
}

}  // namespace

class [[gnu::visibility("hidden")]] Simulation::Implementation {
 public:
  Implementation(MPI_Comm callers, const RunArguments& arguments, bool quiet) : comm_(callers) {
    const Stopwatch since_launch;
    const Communicator comm = comm_.get();
    Case settings = open_case_to_run(comm, arguments);
    petsc_ = std::make_unique<PetscGuest>(settings.petsc_options);
    petsc_->enter([&] {
      run_ = std::make_unique<Run>(comm, std::move(settings), arguments, Console(comm, quiet),
                                   since_launch);
      run_->drive(&RunLoop::begin);
    });
  }

  void drive(const std::function<void(RunLoop&)>& work) {
    for_caller([&] { petsc_->enter([&] { run_->drive(work); }); });
  }

  [[nodiscard]] const RunLoop& loop() const { return run_->loop(); }

 private:
  OwnCommunicator comm_;
  std::unique_ptr<PetscGuest> petsc_;
  std::unique_ptr<Run> run_;
};

Simulation::Simulation(MPI_Comm comm, const std::filesystem::path& case_file,
                       const SimulationOptions& options) {
  for_caller([&] {
    implementation_ =
        std::make_unique<Implementation>(comm, arguments_for(case_file, options), options.quiet);
  });
}

Simulation::~Simulation() = default;

void Simulation::advance() {
  if (!has_ended()) implementation_->drive(&RunLoop::advance);
}

void Simulation::stop() {
  if (!has_ended()) implementation_->drive([](RunLoop& loop) { loop.end("its program"); });
}

bool Simulation::has_ended() const { return implementation_->loop().has_ended(); }

long Simulation::step() const { return implementation_->loop().last_step().step; }

double Simulation::time() const { return implementation_->loop().last_step().time; }

std::map<std::string, double> Simulation::monitors() const {
  std::map<std::string, double> values;
  for (const auto& [name, value] : implementation_->loop().last_row()) values[name] = value;
  return values;
}

std::vector<std::string> Simulation::field_names() {
  std::vector<std::string> names;
  implementation_->drive([&](const RunLoop& loop) { names = names_of(loop.fields()); });
  return names;
}

std::vector<Simulation::Point> Simulation::points() {
  std::vector<Point> positions;
  implementation_->drive([&](RunLoop& loop) {
    const Space& space = loop.shown().space();
    for (LocalIndex node = 0; node < space.owned_nodes(); ++node)
      positions.push_back(space.position(node));
  });
  return positions;
}

Simulation::Field Simulation::field(const std::string& name) {
  Field result;
  implementation_->drive([&](RunLoop& loop) {
    const FieldView view = find_field(loop.shown()(loop.fields()), name);
    result.components = view.components;
    for (LocalIndex node = 0; node < loop.shown().space().owned_nodes(); ++node)
      std::ranges::copy(view.row(node), std::back_inserter(result.values));
  });
  return result;
}

Simulation::Field Simulation::sample(const std::string& name, const std::vector<Point>& points) {
  Field result;
  implementation_->drive([&](const RunLoop& loop) {
    std::vector<Vec3> positions;
    for (const auto& [x, y, z] : points) positions.emplace_back(x, y, z);
    const FieldView view = find_field(loop.fields(), name);
    result = {view.components, Probes(loop.space(), positions)({&view, 1})};
  });
  return result;
}

}  // namespace rotini
