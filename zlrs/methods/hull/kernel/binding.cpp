// The hull's functions in the Python module. native/_kernel.pyi describes them.
#include "native/python_api.h"

#include "boundary.h"
#include "native/rows.h"

namespace zlrs {
namespace {

using namespace hull;

struct Release {
  void operator()(PyObject* object) const { Py_DecRef(object); }
};

struct Hull {
  static constexpr char kCapsule[] = "zlrs.Hull";

  Hull(PyObject* arguments, TextRows rows, std::size_t sites, TextRows basis)
      : texts((Py_IncRef(arguments), arguments)),
        generators(std::move(rows), sites, std::move(basis)),
        planes(generators),
        spanning(generators.spanning()) {}

  const Facets& finished() const {
    if (facets.starts.empty()) throw std::logic_error("the hull is not finished");
    return facets;
  }

  const u32* corners_of(std::size_t facet) const {
    return &facets.corners[std::size_t(facets.starts[facet]) * (generators.width() - 1)];
  }

  const std::unique_ptr<PyObject, Release> texts;  // the rows point into them
  Generators generators;
  ExactPlanes planes;
  const std::vector<u32> spanning;
  std::unique_ptr<Boundary> boundary;
  Facets facets;
};

PyObject* open(PyObject*, PyObject* args) {
  std::string_view text, extra, basis_text;
  int width, lifted;
  if (!PyArg_ParseTuple(args, "O&O&ipO&", read_text, &text, read_text, &extra, &width, &lifted, read_text,
                        &basis_text)) {
    return nullptr;
  }
  return guarded([&] {
    if (width < 1) throw std::invalid_argument("no hull of this width");
    TextRows rows(width), basis(width + lifted);
    rows.append(text);
    const std::size_t sites = lifted ? rows.size() : 0;
    rows.append(extra), basis.append(basis_text);
    auto made = std::make_unique<Hull>(args, std::move(rows), sites, std::move(basis));
    const std::vector<u32> spanning = made->spanning;
    return Py_BuildValue("NN", capsule_of(std::move(made)), bytes_of(spanning));
  });
}

PyObject* grow(PyObject*, PyObject* args) {
  Hull* h;
  unsigned long long steps;
  if (!PyArg_ParseTuple(args, "O&K", read_capsule<Hull>, &h, &steps)) return nullptr;
  return guarded([&] {
    std::size_t bytes = 0;
    if (h->facets.starts.empty()) {
      const WithoutGil released;
      // If this throws, the boundary's state is unknown, and it goes.
      auto boundary = h->boundary ? std::move(h->boundary) : make_boundary(h->generators, h->planes, h->spanning);
      if (boundary->grow(steps)) {
        h->facets = boundary->facets();
      } else {
        bytes = boundary->bytes(), h->boundary = std::move(boundary);
      }
    }
    return Py_BuildValue("Ln", static_cast<long long>(h->facets.starts.size()) - 1, Py_ssize_t(bytes));
  });
}

PyObject* facet_off(PyObject*, PyObject* args) {
  Hull* h;
  unsigned generator;
  if (!PyArg_ParseTuple(args, "O&I", read_capsule<Hull>, &h, &generator)) return nullptr;
  return guarded([&] {
    if (generator >= h->generators.size()) throw std::invalid_argument("no such generator");
    for (std::size_t f = 0; f < h->finished().size(); ++f) {
      if (h->planes.side(h->corners_of(f), generator)) return PyLong_FromSize_t(f);
    }
    return none();
  });
}

PyObject* write_facets(PyObject*, PyObject* args) {
  Hull* h;
  unsigned long long next, stop, most_bytes;
  int facets, packed, counting;
  if (!PyArg_ParseTuple(args, "O&KKKppp", read_capsule<Hull>, &h, &next, &stop, &most_bytes, &facets, &packed,
                        &counting)) {
    return nullptr;
  }
  return guarded([&] {
    if (stop > h->finished().size()) throw std::invalid_argument("no such facet");
    Buffer text;
    RowCounts counts;
    {
      const WithoutGil released;
      RowWriter writer(h->generators.rows().width(), facets, packed);
      std::vector<Integer> normal(h->generators.width()), row;
      for (; next < stop && text.size() < most_bytes; ++next) {
        h->planes.normal(h->corners_of(next), normal.data());
        for (Integer& x : normal) x.negative = x.size && x.negative != h->facets.flipped[next];
        h->generators.to_user(normal.data(), row);
        counts.count(writer.write(row.data(), counting ? nullptr : &text));
      }
    }
    using Count = unsigned long long;
    return Py_BuildValue("NK(KKK)", bytes_of(text), next, Count(counts.rows), Count(counts.rays),
                         Count(counts.integer_vertices));
  });
}

PyObject* extreme(PyObject*, PyObject* capsule) {
  Hull* const h = in_capsule<Hull>(capsule);
  return !h ? nullptr : guarded([&] {
    std::vector<u32> found;
    return find_extreme(h->finished(), h->generators.width(), found) ? bytes_of(found) : none();
  });
}

PyObject* write_inputs(PyObject*, PyObject* args) {
  Hull* h;
  Bytes chosen;
  int facets;
  if (!PyArg_ParseTuple(args, "O&O&p", read_capsule<Hull>, &h, Bytes::read, &chosen, &facets)) return nullptr;
  return guarded([&] {
    TextRows& rows = h->generators.rows();
    RowWriter writer(rows.width(), facets, false);
    std::vector<Integer> row(rows.width());
    Buffer text;
    for (const u32 i : chosen.words<u32>()) rows.read(i, row.data()), writer.write(row.data(), &text);
    return bytes_of(text);
  });
}

}  // namespace

PyMethodDef hull_functions[] = {
    {"open_hull", open, METH_VARARGS, nullptr},
    {"grow_hull", grow, METH_VARARGS, nullptr},
    {"facet_off", facet_off, METH_VARARGS, nullptr},
    {"write_facets", write_facets, METH_VARARGS, nullptr},
    {"extreme_generators", extreme, METH_O, nullptr},
    {"write_inputs", write_inputs, METH_VARARGS, nullptr},
    {nullptr, nullptr, 0, nullptr},
};

}  // namespace zlrs
