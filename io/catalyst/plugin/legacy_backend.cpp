// The back end for ParaView's first Catalyst interface, vtkCPProcessor, which is what Debian 12
// has.

#include <vtkCPDataDescription.h>
#include <vtkCPInputDataDescription.h>
#include <vtkCPProcessor.h>
#include <vtkCPPythonScriptV2Pipeline.h>
#include <vtkCellArray.h>
#include <vtkDataSetAttributes.h>

#include <vtkDoubleArray.h>
#include <vtkIdTypeArray.h>
#include <vtkMPI.h>
#include <vtkNew.h>
#include <vtkPVVersion.h>
#include <vtkPointData.h>
#include <vtkPoints.h>
#include <vtkPythonInterpreter.h>
#include <vtkSmartPointer.h>
#include <vtkTypeInt32Array.h>
#include <vtkUnsignedCharArray.h>
#include <vtkUnstructuredGrid.h>

#include <cstdlib>
#include <memory>
#include <string>
#include <vector>

#include "io/catalyst/backend.hpp"

namespace rotini::in_situ {
namespace {

/// A VTK array that uses the solver's memory. ParaView's filters never write to their input.
template <typename Array, typename Value>
vtkSmartPointer<Array> view_of(const Value* values, vtkIdType rows, int components = 1) {
  using Stored = typename Array::ValueType;
  static_assert(sizeof(Stored) == sizeof(Value));
  auto array = vtkSmartPointer<Array>::New();
  array->SetNumberOfComponents(components);
  constexpr int not_owned = 1;
  array->SetArray(reinterpret_cast<Stored*>(const_cast<Value*>(values)), rows * components,
                  not_owned);
  return array;
}

class LegacyBackend final : public Backend {
 public:
  LegacyBackend(MPI_Comm comm, const char* channel, const Grid& grid)
      : comm_(comm), channel_(channel) {
    set_grid(grid);
  }

  void set_grid(const Grid& grid) override {
    mesh_->Initialize();
    const vtkNew<vtkPoints> points;
    points->SetData(view_of<vtkDoubleArray>(grid.coordinates, grid.points, 3));
    mesh_->SetPoints(points);
    const vtkNew<vtkCellArray> cells;
    cells->SetData(view_of<vtkTypeInt32Array>(grid.offsets, grid.cells + 1),
                   view_of<vtkTypeInt32Array>(grid.connectivity, grid.offsets[grid.cells]));
    mesh_->SetCells(view_of<vtkUnsignedCharArray>(grid.cell_types, grid.cells), cells);
    const auto ids = view_of<vtkIdTypeArray>(grid.point_ids, grid.points);
    ids->SetName("vertex_id");
    mesh_->GetPointData()->SetGlobalIds(ids);
  }

  ~LegacyBackend() override {
    if (!initialized_) return;
    // The processor would release MPI's controller first, which a script's last actions need.
    for (const auto& script : scripts_) script->Finalize();
    scripts_.clear();

    processor_->Finalize();
  }

  bool initialize() {
    // In this mode Python reports a script's sys.exit() as an error, and leaves the process alone.
    setenv("PYTHONINSPECT", "1", 1);
    vtkMPICommunicatorOpaqueComm comm(&comm_);
    initialized_ = processor_->Initialize(comm) != 0;
    return initialized_;
  }

  [[nodiscard]] const char* name() const override {
    return "ParaView " PARAVIEW_VERSION_FULL " (vtkCPProcessor)";
  }

  bool add_script(const char* path) override {
    const auto& script = scripts_.emplace_back(vtkSmartPointer<vtkCPPythonScriptV2Pipeline>::New());
    return script->Initialize(path);
  }

  bool is_due(int script, std::int64_t step, double time) override {
    return scripts_[script]->RequestDataDescription(describe(step, time)) != 0;
  }

  bool execute(int script, std::int64_t step, double time, const Field* fields,
               int field_count) override {
    const auto grid = vtkSmartPointer<vtkUnstructuredGrid>::New();
    mesh_->GetPoints()->Modified();  // they may have moved
    grid->ShallowCopy(mesh_);
    for (int i = 0; i < field_count; ++i) {
      const int kind = fields[i].is_of_cells ? vtkDataObject::CELL : vtkDataObject::POINT;
      const auto array = view_of<vtkDoubleArray>(fields[i].values, grid->GetNumberOfElements(kind),
                                                 fields[i].components);
      array->SetName(fields[i].name);
      grid->GetAttributes(kind)->AddArray(array);
    }
    const auto description = describe(step, time);
    description->GetInputDescriptionByName(channel_.c_str())->SetGrid(grid);
    // One script at a time, and not through the processor, so that a failure is that script's
    // alone.
    // The first call also returns 0, with no error, if it finds that no trigger is due.
    if (scripts_[script]->CoProcess(description) != 0) return true;
    take_last_exception();
    return error_.empty();
  }

  [[nodiscard]] const char* last_error() const override { return error_.c_str(); }

 private:
  /// Python keeps the last exception that it reported. The environment carries it here, which
  /// spares the plugin Python's headers.
  void take_last_exception() {
    vtkPythonInterpreter::RunSimpleString(
        "import os, sys\n"
        "rotini_error = sys.__dict__.pop('last_value', None)\n"
        "os.environ['ROTINI_SCRIPT_ERROR'] = '' if rotini_error is None else "
        "ascii(rotini_error)\n");
    const char* const text = std::getenv("ROTINI_SCRIPT_ERROR");
    error_ = text != nullptr ? text : "";
  }

  [[nodiscard]] vtkSmartPointer<vtkCPDataDescription> describe(std::int64_t step,
                                                               double time) const {
    auto description = vtkSmartPointer<vtkCPDataDescription>::New();
    description->AddInput(channel_.c_str());
    description->SetTimeData(time, step);
    return description;
  }

  MPI_Comm comm_;
  std::string channel_;
  bool initialized_ = false;
  std::string error_;
  vtkNew<vtkUnstructuredGrid> mesh_;
  vtkNew<vtkCPProcessor> processor_;
  std::vector<vtkSmartPointer<vtkCPPythonScriptV2Pipeline>> scripts_;
};

}  // namespace

extern "C" Backend* rotini_create_backend(int version, MPI_Comm comm, const char* channel,
                                          const Grid* grid) {
  if (version != interface_version) return nullptr;
  auto backend = std::make_unique<LegacyBackend>(comm, channel, *grid);
  return backend->initialize() ? backend.release() : nullptr;
}

static_assert(std::is_same_v<decltype(rotini_create_backend), CreateBackend>);

}  // namespace rotini::in_situ
