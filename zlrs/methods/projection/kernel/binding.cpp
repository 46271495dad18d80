// The projection's functions in the Python module. native/_kernel.pyi describes them.
#include "native/python_api.h"
#include "simplex.h"

namespace zlrs {
namespace {

PyObject* open(PyObject*, PyObject* args) {
  Bytes starts, columns, values;
  int width, equations;
  if (!PyArg_ParseTuple(args, "O&O&O&ii", Bytes::read, &starts, Bytes::read, &columns, Bytes::read, &values,
                        &width, &equations)) {
    return nullptr;
  }
  return guarded([&] {
    SparseRows rows{starts.words<u32>(), columns.words<u32>(), values.words<double>()};
    return capsule_of(std::make_unique<FloatSimplex>(std::move(rows), width, std::max(equations, 0)));
  });
}

PyObject* solve(PyObject*, PyObject* args) {
  FloatSimplex* simplex;
  Bytes cost, bounds;
  if (!PyArg_ParseTuple(args, "O&O&O&", read_capsule<FloatSimplex>, &simplex, Bytes::read, &cost, Bytes::read,
                        &bounds)) {
    return nullptr;
  }
  return guarded([&] {
    {
      const WithoutGil released;
      if (!simplex->solve(cost.words<double>(), bounds.words<double>())) simplex = nullptr;
    }
    if (!simplex) return none();
    return Py_BuildValue("NNN", bytes_of(simplex->basis), bytes_of(simplex->point), bytes_of(simplex->weights));
  });
}

}  // namespace

PyMethodDef projection_functions[] = {
    {"open_simplex", open, METH_VARARGS, nullptr},
    {"solve_simplex", solve, METH_VARARGS, nullptr},
    {nullptr, nullptr, 0, nullptr},
};

}  // namespace zlrs
