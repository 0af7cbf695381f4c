// ---- What a space takes and gives

/// Named results to write with a space. The data is copied.
class Fields : public detail::Owner<thu_fields, thu_fields_free> {
public:
    Fields() : Owner(detail::result<thu_fields *>(thu_fields_new)) {}

    Fields &add_field(const std::string &name, int32_t components, Span<const double> field) {
        check(thu_fields_add_field(get(), detail::c_string(name, "name"), components, detail::length(field),
                                   field.data()));
        return *this;
    }
    Fields &add_element_data(const std::string &name, int32_t components, Span<const double> values) {
        check(thu_fields_add_element_data(get(), detail::c_string(name, "name"), components,
                                          detail::length(values), values.data()));
        return *this;
    }
    Fields &add_point_data(const std::string &name, int32_t n_gauss, int32_t components, Span<const double> values) {
        check(thu_fields_add_point_data(get(), detail::c_string(name, "name"), n_gauss, components,
                                        detail::length(values), values.data()));
        return *this;
    }
};

/// What the last refinement or coarsening did.
struct Report {
    int32_t marked, closure, elements_gained, functions_gained;
};
struct FunctionInfo {
    int32_t level;
    FunctionKind kind;
};
/// The points and the normals have a row for each weight.
struct LoadPoints {
    Matrix points;
    std::vector<double> weights;
    Matrix normals;
};
/// Side sides[k] of element elements[k].
struct ElementSides {
    std::vector<int32_t> elements, sides;
};
/// As ElementSides. run_ons[k] is 1 where the library added the crease, and the structure is smooth.
struct CreaseSides {
    std::vector<int32_t> elements, sides, run_ons;
};
/// Element e lies on sheet sheets[e].
struct Sheets {
    int32_t n_sheets;
    std::vector<int32_t> sheets;
};
/// Compressed sparse rows: row r has the entries from offsets[r] up to offsets[r + 1].
struct Sparsity {
    std::vector<int64_t> offsets;
    std::vector<int32_t> columns;
};
struct SparseMatrix : Sparsity {
    std::vector<double> values;
};
/// Element first + k has the rows from offsets[k] up to offsets[k + 1]. A row has 16 coefficients.
struct RangeExtraction {
    std::vector<int64_t> offsets;
    std::vector<int32_t> functions;
    Matrix coefficients;
};
/// Element e has the operator of element samples[indices[e]].
struct DistinctOperators {
    std::vector<int32_t> samples, indices;
};
struct Colouring {
    int32_t n_colours;
    std::vector<int32_t> colours;
};
/// For each function: an element, a row (u, v) in it, and that point in space.
struct Anchors {
    std::vector<int32_t> elements;
    Matrix uv, points;
};
/// For each point: an element, a row (u, v) in it, and the distance from the domain.
struct Locations {
    std::vector<int32_t> elements;
    Matrix uv;
    std::vector<double> distances;
};
/// For each new element: an earlier one, and a row (u, v, size) of the square that it covers there.
struct Origins {
    std::vector<int32_t> elements;
    Matrix boxes;
};
/// How far a space is from holding constant curvature, and each element's part of that.
struct BendingError {
    double total;
    std::vector<double> by_element;
};
/// Why the accuracy option stopped and at which bending error, and where the last fit fell short.
struct FitReport {
    Stop stop;
    double bending_error;
    bool settled;
    std::vector<int32_t> held_back;
};
/// For each point: a row, its quad, and the quad's side if it belongs on a curve, or else -1.
struct ShapePoints {
    Matrix points;
    std::vector<int32_t> faces, sides;
};

namespace detail {

/// Makes a call that ends in (capacity, count, offsets, columns, values), first for the count.
template <class Call, class... Args>
SparseMatrix sparse(int64_t rows, Call call, Args... args) {
    int64_t n = 0;
    check(call(args..., 0, &n, nullptr, nullptr, nullptr));
    SparseMatrix out{{zeros<int64_t>(rows + 1), zeros<int32_t>(n)}, zeros<double>(n)};
    check(call(args..., n, &n, out.offsets.data(), out.columns.data(), out.values.data()));
    return out;
}

}  // namespace detail

/// Element first + e has the rows from offsets[e] up to offsets[e + 1]. A row of `values` has derivative k at point q
/// in column k * n_points + q.
struct RangeShapes {
    std::vector<int64_t> offsets;
    std::vector<int32_t> functions;
    Matrix values, points;
    std::vector<double> weights;
};
