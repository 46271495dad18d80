// The Python module. zlrs/search/_kernel.pyi describes it.
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <cstring>
#include <memory>
#include <new>
#include <stdexcept>

#include "search.h"

namespace zlrs {
namespace {

constexpr char kCapsule[] = "zlrs.search._kernel.Search";

Search* search_of(PyObject* capsule) {
  return static_cast<Search*>(PyCapsule_GetPointer(capsule, kCapsule));
}

struct Bytes {
  const char* data = nullptr;
  Py_ssize_t size = 0;

  template <class Word>
  std::vector<Word> words(std::size_t group) const {
    if (group == 0 || std::size_t(size) % (group * sizeof(Word))) {
      throw std::invalid_argument("data of the wrong length");
    }
    std::vector<Word> out(std::size_t(size) / sizeof(Word));
    if (size) std::memcpy(out.data(), data, std::size_t(size));
    return out;
  }
};

template <class Word>
Bytes bytes_of(const Word* words, std::size_t count) {
  return {count ? reinterpret_cast<const char*>(words) : "", Py_ssize_t(count * sizeof(Word))};
}

// Returns whether the entries are below 2^most_bits.
bool fill(Matrix& matrix, int entry_bytes, Bytes bytes, int most_bits) {
  matrix.limbs = entry_bytes / 8;
  if (matrix.limbs > limbs_for(most_bits)) return false;
  if (matrix.height < 1 || matrix.limbs < 1) throw std::invalid_argument("malformed task");
  matrix.data = bytes.words<u64>(std::size_t(matrix.height) * matrix.limbs);
  matrix.width = int(matrix.data.size() / matrix.height / matrix.limbs);
  return matrix.bits() < most_bits;
}

template <class Body>
PyObject* guarded(Body body) {
  try {
    return body();
  } catch (const std::bad_alloc&) {
    return PyErr_NoMemory();
  } catch (const std::exception& error) {
    PyErr_SetString(PyExc_ValueError, error.what());
    return nullptr;
  }
}

class WithoutGil {
 public:
  WithoutGil() : state_(PyEval_SaveThread()) {}
  ~WithoutGil() { PyEval_RestoreThread(state_); }

 private:
  PyThreadState* state_;
};

PyObject* list_instruction_sets(PyObject*, PyObject*) {
  return guarded([] {
    std::string names;
    for (const InstructionSet& set : instruction_sets()) names += std::string(set.name) + " ";
    return PyUnicode_FromString(names.c_str());
  });
}

PyObject* open(PyObject*, PyObject* args) {
  Problem problem;
  Bytes dictionary, to_user;
  int dictionary_size, to_user_size, facets, listing, pruned;
  long long max_depth;
  const char* name;
  unsigned tiers;
  if (!PyArg_ParseTuple(args, "(iiy#)(iiy#)piLpisI", &problem.dictionary.height, &dictionary_size,
                        &dictionary.data, &dictionary.size, &problem.to_user.height, &to_user_size,
                        &to_user.data, &to_user.size, &facets, &listing, &max_depth, &pruned,
                        &problem.summed, &name, &tiers)) {
    return nullptr;
  }
  problem.facets = facets, problem.pruned = pruned;
  problem.listing = Listing(listing), problem.max_depth = max_depth;
  return guarded([&]() -> PyObject* {
    if (!fill(problem.dictionary, dictionary_size, dictionary, kEntryBits) ||
        !fill(problem.to_user, to_user_size, to_user, kMapBits)) {
      Py_RETURN_NONE;
    }
    if (problem.basic() < 0 || problem.dimension() < 0 ||
        problem.to_user.width != problem.dictionary.width ||
        problem.summed >= problem.basic() + problem.dimension()) {
      throw std::invalid_argument("malformed task");
    }
    for (const InstructionSet& set : instruction_sets()) {
      if (std::strcmp(set.name, name) != 0) continue;
      auto search = std::make_unique<Search>(std::move(problem), set, tiers);
      PyObject* capsule =
          PyCapsule_New(search.get(), kCapsule, [](PyObject* self) { delete search_of(self); });
      if (capsule) search.release();
      return capsule;
    }
    throw std::invalid_argument("this processor lacks that instruction set");
  });
}

PyObject* run(PyObject*, PyObject* args) {
  PyObject* capsule;
  Bytes jobs;
  unsigned long long job_depth, job_nodes, nodes, rows, size;
  double seconds;
  if (!PyArg_ParseTuple(args, "Oy#(KKdKKK)", &capsule, &jobs.data, &jobs.size, &job_depth,
                        &job_nodes, &seconds, &nodes, &rows, &size)) {
    return nullptr;
  }
  Search* search = search_of(capsule);
  if (!search) return nullptr;
  return guarded([&] {
    Run& run = search->run;
    run.waiting = jobs.words<u32>(search->problem.dimension() + 1);
    {
      const WithoutGil released;
      search->run_jobs({job_depth, job_nodes, seconds, nodes, rows, size});
    }
    run.waiting.insert(run.waiting.end(), run.unfinished.begin(), run.unfinished.end());
    const Bytes left = bytes_of(run.waiting.data(), run.waiting.size());
    const Bytes wide = bytes_of(run.too_wide.data(), run.too_wide.size());
    const Bytes sizes = bytes_of(run.job_sizes.data(), run.job_sizes.size());
    const Bytes sum = bytes_of(run.sum.limb, run.sum.size);
    using Count = unsigned long long;
    const Totals& totals = run.totals;
    return Py_BuildValue("y#y#y#y#(KKKKI)y#", run.text.data(), Py_ssize_t(run.text.size()),
                         left.data, left.size, wide.data, wide.size, sizes.data, sizes.size,
                         Count(totals.bases), Count(totals.rows), Count(totals.rays),
                         Count(totals.integer_vertices), totals.depth, sum.data, sum.size);
  });
}

PyObject* tour(PyObject*, PyObject* args) {
  PyObject* capsule;
  Bytes jobs, weights, known;
  double breadth;
  unsigned long long most_nodes, seed;
  if (!PyArg_ParseTuple(args, "Oy#y#y#dKK", &capsule, &jobs.data, &jobs.size, &weights.data,
                        &weights.size, &known.data, &known.size, &breadth, &most_nodes, &seed)) {
    return nullptr;
  }
  Search* search = search_of(capsule);
  if (!search) return nullptr;
  return guarded([&]() -> PyObject* {
    Run& run = search->run;
    const std::size_t length = search->problem.dimension() + 1;
    run.waiting = jobs.words<u32>(length), run.weights = weights.words<double>(1);
    Sampler::Strata strata;
    if (run.weights.size() * length != run.waiting.size() || known.size != sizeof strata) {
      throw std::invalid_argument("data of the wrong length");
    }
    std::memcpy(strata.data(), known.data, sizeof strata);
    Sampler sampler(strata, breadth, most_nodes, seed);
    {
      const WithoutGil released;
      search->run_jobs({}, &sampler);
    }
    if (!run.too_wide.empty()) Py_RETURN_NONE;
    const Bytes mass = bytes_of(sampler.mass.data(), sampler.mass.size());
    return Py_BuildValue("y#ddddK", mass.data, mass.size, sampler.bases, sampler.rows,
                         sampler.measured_rows, sampler.measured_bytes,
                         static_cast<unsigned long long>(sampler.visited));
  });
}

PyObject* interrupt(PyObject*, PyObject* args) {
  PyObject* capsule;
  int raised;
  if (!PyArg_ParseTuple(args, "Op", &capsule, &raised)) return nullptr;
  Search* search = search_of(capsule);
  if (!search) return nullptr;
  search->run.interrupted = raised;
  Py_RETURN_NONE;
}

PyObject* visited(PyObject*, PyObject* capsule) {
  Search* search = search_of(capsule);
  if (!search) return nullptr;
  const auto count = [&](Tier tier) { return static_cast<unsigned long long>(search->visited[tier]); };
  return Py_BuildValue("KKKK", count(kFloats), count(kDoubles), count(kWide), count(kInverse));
}

PyMethodDef methods[] = {
    {"instruction_sets", list_instruction_sets, METH_NOARGS, nullptr},
    {"open", open, METH_VARARGS, nullptr},
    {"run", run, METH_VARARGS, nullptr},
    {"tour", tour, METH_VARARGS, nullptr},
    {"interrupt", interrupt, METH_VARARGS, nullptr},
    {"visited", visited, METH_O, nullptr},
    {nullptr, nullptr, 0, nullptr},
};

PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "_kernel", nullptr, 0, methods, nullptr, nullptr, nullptr, nullptr,
};

}  // namespace
}  // namespace zlrs

PyMODINIT_FUNC PyInit__kernel() { return PyModule_Create(&zlrs::definition); }
