// ---- Spaces

/// A THU-spline space with its geometry. A field is field[components*function + c].
class Space : public detail::Owner<thu_space, thu_space_free> {
public:
    /// Takes over a handle.
    explicit Space(thu_space *handle) noexcept : Owner(handle) {}
    explicit Space(const Mesh &mesh)
        : Space(detail::result<thu_space *>(thu_space_new, mesh.get(), nullptr)) {}
    Space(const Mesh &mesh, const Options &options)
        : Space(detail::result<thu_space *>(thu_space_new, mesh.get(), options.get())) {}
    Space clone() const { return Space(detail::result<thu_space *>(thu_space_clone, get())); }
    static Space load(const std::string &path) {
        return Space(detail::result<thu_space *>(thu_space_load, detail::c_string(path, "path")));
    }
    static Space load_buffer(Span<const uint8_t> bytes) {
        return Space(detail::result<thu_space *>(thu_space_load_buffer, detail::length(bytes), bytes.data()));
    }
    void save(const std::string &path) const {
        thu::check(thu_space_save(get(), detail::c_string(path, "path")));
    }
    std::vector<uint8_t> save_buffer() const {
        return detail::list<uint8_t, int64_t>(thu_space_save_buffer, get());
    }

    int32_t dim() const { return detail::size_of(get()).dim; }
    int32_t n_elements() const { return detail::size_of(get()).n_elements; }
    int32_t n_functions() const { return detail::size_of(get()).n_functions; }
    int32_t max_element_functions() const {
        return detail::result<int32_t>(thu_space_size, get(), nullptr, nullptr, nullptr);
    }
    int64_t revision() const { return detail::result<int64_t>(thu_space_revision, get()); }
    int64_t checksum() const { return detail::result<int64_t>(thu_space_checksum, get()); }
    Mesh mesh() const { return Mesh(detail::result<thu_mesh *>(thu_space_mesh, get())); }
    void set_threads(int32_t n_threads) { thu::check(thu_space_set_threads(get(), n_threads)); }
    void set_vector_code(bool on) { thu::check(thu_space_set_vector_code(get(), on ? 1 : 0)); }
    /// Throws if the self-check fails.
    void check() const { thu::check(thu_space_check(get())); }
    std::vector<int32_t> folded_elements() const { return detail::list(thu_folded_elements, get()); }
    std::vector<int32_t> extraordinary_vertices() const {
        return detail::list(thu_extraordinary_vertices, get());
    }

    Element element(int32_t index) const noexcept { return {get(), index}; }
    Elements elements() const & { return Elements(get()); }
    /// A temporary space would be gone before the loop's first turn.
    Elements elements() const && = delete;
    FunctionInfo function_info(int32_t function) const {
        int32_t level = 0, kind = 0;
        thu::check(thu_function_info(get(), function, &level, &kind));
        return {level, static_cast<FunctionKind>(kind)};
    }
    std::vector<int32_t> function_support(int32_t function) const {
        return detail::list(thu_function_support, get(), function);
    }
    /// n_functions x dim.
    Matrix control_points() const { return detail::matrix(n_functions(), dim(), thu_control_points, get()); }
    void set_control_points(int32_t dim, Span<const double> points) {
        thu::check(thu_set_control_points(get(), dim, detail::length(points), points.data()));
    }

    // Adaptivity
    void refine(Span<const int32_t> elements) { adapt(thu_refine, elements, "elements"); }
    void refine_uniform() { thu::check(thu_refine_uniform(get())); }
    /// No corners means all four of each element.
    void refine_rings(Span<const int32_t> elements, Span<const int32_t> corners = {}) {
        const int32_t n = detail::count(elements, "elements");
        thu::check(thu_refine_rings(get(), n, elements.data(), detail::or_null(corners, "corners", n)));
    }
    void refine_vertices(Span<const int32_t> vertices) { adapt(thu_refine_vertices, vertices, "vertices"); }
    void refine_supports(Span<const int32_t> functions) {
        adapt(thu_refine_supports, functions, "functions");
    }
    void coarsen(Span<const int32_t> elements) { adapt(thu_coarsen, elements, "elements"); }
    Report last_report() const {
        Report r{};
        thu::check(thu_last_report(get(), &r.marked, &r.closure, &r.elements_gained, &r.functions_gained));
        return r;
    }
    /// A field from before the last refinement or coarsening, as it is now: n_functions x components.
    Matrix carry(int32_t components, Span<const double> field) const {
        return detail::matrix(n_functions(), components, thu_space_carry, get(), components,
                              detail::length(field), field.data());
    }
    /// The number that each had before the last refinement or coarsening, or -1.
    std::vector<int32_t> kept_functions() const {
        return detail::array<int32_t>(n_functions(), thu_space_kept_functions, get());
    }
    std::vector<int32_t> kept_elements() const {
        return detail::array<int32_t>(n_elements(), thu_space_kept_elements, get());
    }

    // Assembly
    Sparsity sparsity(int32_t unknowns = 1) const {
        int64_t n = 0;
        thu::check(thu_sparsity_checked(get(), unknowns, 0, 0, &n, nullptr, nullptr));
        Sparsity out{detail::zeros<int64_t>(int64_t{unknowns} * n_functions() + 1),
                     detail::zeros<int32_t>(n)};
        thu::check(thu_sparsity_checked(get(), unknowns, detail::length(out.offsets), n, &n,
                                        out.offsets.data(), out.columns.data()));
        return out;
    }
    RangeExtraction range_extraction(int32_t first, int32_t n) const {
        int64_t rows = 0;
        thu::check(thu_range_extraction(get(), first, n, 0, &rows, nullptr, nullptr, nullptr));
        RangeExtraction out{detail::zeros<int64_t>(int64_t{n} + 1), detail::zeros<int32_t>(rows),
                            Matrix(rows, 16)};
        thu::check(thu_range_extraction(get(), first, n, rows, &rows, out.offsets.data(),
                                        out.functions.data(), out.coefficients.data()));
        return out;
    }
    /// Derivatives in u and v. It leaves the points and weights empty.
    RangeShapes range_values(int32_t first, int32_t n, const Rule &rule, Order order) const {
        RangeShapes out = range_rows(first, n, detail::derivatives(order, 2) * int64_t{rule.size()});
        const int64_t rows = out.values.rows();
        thu::check(thu_range_values(get(), first, n, rule.get(), static_cast<int32_t>(order), rows * out.values.cols(),
                                    rows, nullptr, out.offsets.data(), out.functions.data(), out.values.data()));
        return out;
    }
    /// Derivatives in space.
    RangeShapes range_shapes(int32_t first, int32_t n, const Rule &rule, Order order) const {
        RangeShapes out = range_rows(first, n, detail::derivatives(order, dim()) * int64_t{rule.size()});
        const int64_t rows = out.values.rows(), points = int64_t{n} * rule.size();
        out.points = Matrix(points, dim());
        out.weights = detail::zeros<double>(points);
        thu::check(thu_range_shapes(get(), first, n, rule.get(), static_cast<int32_t>(order), rows * out.values.cols(),
                                    dim() * points, points, rows, nullptr, out.offsets.data(), out.functions.data(),
                                    out.values.data(), out.points.data(), out.weights.data()));
        return out;
    }
    DistinctOperators distinct_operators() const {
        int32_t n = 0;
        thu::check(thu_distinct_operators_checked(get(), 0, 0, &n, nullptr, nullptr));
        DistinctOperators out{detail::zeros<int32_t>(n), detail::zeros<int32_t>(n_elements())};
        thu::check(
            thu_distinct_operators_checked(get(), n_elements(), n, &n, out.samples.data(), out.indices.data()));
        return out;
    }
    /// The row of each function.
    std::vector<int32_t> ordering() const { return detail::array<int32_t>(n_functions(), thu_space_ordering, get()); }
    Colouring colouring() const {
        Colouring out{0, detail::zeros<int32_t>(n_elements())};
        thu::check(thu_colouring(get(), n_elements(), &out.n_colours, out.colours.data()));
        return out;
    }

    // Boundaries and regions
    std::vector<int32_t> tag_elements(int32_t tag) const {
        return detail::list(thu_tag_elements, get(), tag);
    }
    ElementSides boundary_sides(int32_t tag) const {
        return detail::lists<ElementSides>(thu_boundary_sides, get(), tag);
    }
    ElementSides hanging_sides() const { return detail::lists<ElementSides>(thu_hanging_sides, get()); }
    std::vector<int32_t> boundary_functions(int32_t tag, Trace trace) const {
        return detail::list(thu_boundary_functions, get(), tag, static_cast<int32_t>(trace));
    }
    WeightedPoints boundary_points(int32_t tag, int32_t n_gauss) const {
        return weighted_points(thu_boundary_points, tag, n_gauss);
    }
    /// Sets the entries of `field` that belong to functions with a value on the tag's edges.
    void boundary_fit(int32_t tag, int32_t n_gauss, int32_t components, Span<const double> values,
                      Span<double> field) const {
        thu::check(thu_boundary_fit(get(), tag, n_gauss, components, detail::length(values), values.data(),
                                    detail::length(field), field.data()));
    }

    // Supports: as the three above, on a tag's creases, joints and corner points too
    std::vector<int32_t> support_functions(int32_t tag, Trace trace) const {
        return detail::list(thu_support_functions, get(), tag, static_cast<int32_t>(trace));
    }
    WeightedPoints support_points(int32_t tag, int32_t n_gauss) const {
        return weighted_points(thu_support_points, tag, n_gauss);
    }
    void support_fit(int32_t tag, int32_t n_gauss, int32_t components, Span<const double> values,
                     Span<double> field) const {
        thu::check(thu_support_fit(get(), tag, n_gauss, components, detail::length(values), values.data(),
                                   detail::length(field), field.data()));
    }

    // Loads
    LoadPoints load_points(int32_t tag, Loaded loaded, int32_t n_gauss) const {
        const auto on = static_cast<int32_t>(loaded);
        int64_t n = 0;
        thu::check(thu_load_points(get(), tag, on, n_gauss, 0, &n, nullptr, nullptr, nullptr));
        LoadPoints out{Matrix(n, dim()), detail::zeros<double>(n), Matrix(n, dim())};
        thu::check(thu_load_points(get(), tag, on, n_gauss, n, &n, out.points.data(), out.weights.data(),
                                   out.normals.data()));
        return out;
    }
    /// n_functions x components, from values at load_points().
    Matrix load_vector(int32_t tag, Loaded loaded, int32_t n_gauss, int32_t components, Span<const double> values) const {
        return detail::matrix(n_functions(), components, thu_load_vector, get(), tag, static_cast<int32_t>(loaded),
                              n_gauss, components, detail::length(values), values.data());
    }

    // Creases and lines
    CreaseSides crease_sides() const {
        int32_t n = 0;
        thu::check(thu_crease_sides(get(), 0, &n, nullptr, nullptr, nullptr));
        CreaseSides out{detail::zeros<int32_t>(n), detail::zeros<int32_t>(n), detail::zeros<int32_t>(n)};
        thu::check(thu_crease_sides(get(), n, &n, out.elements.data(), out.sides.data(), out.run_ons.data()));
        return out;
    }
    Sheets sheets() const {
        Sheets out{0, detail::zeros<int32_t>(n_elements())};
        thu::check(thu_space_sheets(get(), &out.n_sheets, n_elements(), out.sheets.data()));
        return out;
    }
    ElementSides line_sides(int32_t tag) const {
        return detail::lists<ElementSides>(thu_line_sides, get(), tag);
    }

    // Fields
    WeightedPoints quadrature_points(int32_t n_gauss) const {
        return weighted_points(thu_quadrature_points, n_gauss);
    }
    /// n_functions x components, from values at the quadrature points.
    Matrix project(int32_t n_gauss, int32_t components, Span<const double> values) const {
        return detail::matrix(n_functions(), components, thu_project, get(), n_gauss, components,
                              detail::length(values), values.data());
    }
    /// A row for each point, with derivative k of component c in column c*K + k.
    Matrix evaluate(int32_t components, Span<const double> field, Order order, Span<const int32_t> elements,
                    Span<const double> uv) const {
        const int32_t n = detail::count(elements, "elements");
        detail::expect_length(uv, "uv", int64_t{2} * n);
        return detail::matrix(n, int64_t{components} * detail::derivatives(order, dim()), thu_evaluate, get(),
                              components, detail::length(field), field.data(), static_cast<int32_t>(order), n,
                              elements.data(), uv.data());
    }
    Anchors anchors() const {
        const int32_t n = n_functions();
        Anchors out{detail::zeros<int32_t>(n), Matrix(n, 2), Matrix(n, dim())};
        thu::check(thu_anchors(get(), n, out.elements.data(), out.uv.data(), out.points.data()));
        return out;
    }
    Locations locate(Span<const double> points) const {
        return locations(thu_locate, detail::count_points(points, dim()), points.data());
    }
    /// A point that cannot be located gets the element -1.
    Locations locate_each(Span<const double> points) const {
        return locations(thu_space_locate_each, detail::count_points(points, dim()), points.data());
    }

    // Values at the quadrature points, with a row for each
    Matrix recover(int32_t n_gauss, int32_t components, Span<const double> values) const {
        return detail::matrix(components > 0 ? detail::length(values) / components : 0, components, thu_space_recover,
                              get(), n_gauss, components, detail::length(values), values.data());
    }
    /// Each element's squared error. No metric means the identity.
    std::vector<double> estimate(int32_t n_gauss, int32_t components, Span<const double> values,
                                 Span<const double> recovered, Span<const double> metric = {}) const {
        detail::expect_length(recovered, "recovered", detail::length(values));
        return detail::array<double>(n_elements(), thu_space_estimate, get(), n_gauss, components,
                                     detail::length(values), values.data(), recovered.data(),
                                     detail::or_null(metric, "metric", int64_t{components} * components));
    }
    Matrix interpolate(int32_t n_gauss, int32_t components, Span<const double> values, Span<const int32_t> elements,
                       Span<const double> uv) const {
        const int32_t n = detail::count(elements, "elements");
        detail::expect_length(uv, "uv", int64_t{2} * n);
        return detail::matrix(n, components, thu_space_interpolate, get(), n_gauss, components, detail::length(values),
                              values.data(), n, elements.data(), uv.data());
    }

    // Accuracy
    FitReport fit_report() const {
        int32_t reason = 0, settled = 0;
        double error = 0;
        auto held_back = detail::list(thu_space_fit_report, get(), &reason, &error, &settled);
        return {static_cast<Stop>(reason), error, settled != 0, std::move(held_back)};
    }
    std::string shape_report() const { return detail::text(thu_space_shape_report, get()); }
    BendingError bending_error() const {
        BendingError out{0, detail::zeros<double>(n_elements())};
        thu::check(thu_space_bending_error(get(), &out.total, n_elements(), out.by_element.data()));
        return out;
    }
    void keep_shape(bool on) { thu::check(thu_space_keep_shape(get(), on)); }
    void refit() { thu::check(thu_space_refit(get())); }
    ShapePoints shape_points() const {
        int64_t n = 0;
        thu::check(thu_space_shape_points(get(), 0, &n, nullptr, nullptr, nullptr));
        ShapePoints out{Matrix(n, dim()), detail::zeros<int32_t>(n), detail::zeros<int32_t>(n)};
        thu::check(
            thu_space_shape_points(get(), n, &n, out.points.data(), out.faces.data(), out.sides.data()));
        return out;
    }
    /// Takes the shape's closest point to each of shape_points(). Returns their largest distance before the fit.
    double fit_shape(Span<const double> closest) {
        return detail::result<double>(thu_space_fit_shape, get(), detail::length(closest), closest.data());
    }

    // Nodal data, at points of the mesh
    Locations node_locate(Span<const int32_t> points) const {
        return locations(thu_node_locate, detail::count(points, "points"), points.data());
    }
    /// A row for each point, and a column for each function.
    SparseMatrix node_rows(Span<const int32_t> points) const {
        const int32_t n = detail::count(points, "points");
        return detail::sparse(n, thu_node_rows, get(), n, points.data(), int64_t{n} + 1);
    }
    /// n_functions x components, from values[components*point + c].
    Matrix node_fit(int32_t components, Span<const double> values, bool bounded = false) const {
        return detail::matrix(n_functions(), components, thu_node_fit, get(), components,
                              detail::length(values), values.data(), bounded ? 1 : 0);
    }
    /// The densities are at the quadrature points; none means 1.
    std::vector<double> lumped_mass(int32_t n_gauss = 4, Span<const double> densities = {}) const {
        return detail::array<double>(n_functions(), thu_space_lumped_mass, get(), n_gauss,
                                     detail::length(densities), densities.data());
    }

    // Files
    void write_vtu(const std::string &path, const Fields &fields = Fields()) const {
        thu::check(thu_write_vtu(get(), detail::c_string(path, "path"), fields.get()));
    }
    void write_iga(const std::string &path, IgaKind kind) const {
        thu::check(thu_write_iga(get(), detail::c_string(path, "path"), static_cast<int32_t>(kind)));
    }
    void write_step(const std::string &path, const std::string &unit = "") const {
        thu::check(thu_write_step(get(), detail::c_string(path, "path"), detail::c_string(unit, "unit")));
    }
    /// Returns the element at each position of the file.
    std::vector<int32_t> write_bext(const std::string &path) const {
        auto order = detail::zeros<int32_t>(n_elements());
        thu::check(thu_write_bext(get(), detail::c_string(path, "path"), n_elements(), order.data()));
        return order;
    }

private:
    RangeShapes range_rows(int32_t first, int32_t n, int64_t width) const {
        int64_t rows = 0;
        thu::check(thu_range_extraction(get(), first, n, 0, &rows, nullptr, nullptr, nullptr));
        return {detail::zeros<int64_t>(int64_t{n} + 1), detail::zeros<int32_t>(rows), Matrix(rows, width), Matrix(0, 0), {}};
    }
    template <class Call>
    void adapt(Call call, Span<const int32_t> ids, const char *name) {
        thu::check(call(get(), detail::count(ids, name), ids.data()));
    }
    template <class Call, class T>
    Locations locations(Call call, int32_t n, const T *points) const {
        Locations out{detail::zeros<int32_t>(n), Matrix(n, 2), detail::zeros<double>(n)};
        thu::check(call(get(), n, points, out.elements.data(), out.uv.data(), out.distances.data()));
        return out;
    }
    template <class Call, class... Args>
    WeightedPoints weighted_points(Call call, Args... args) const {
        int64_t n = 0;
        thu::check(call(get(), args..., 0, &n, nullptr, nullptr));
        WeightedPoints out{Matrix(n, dim()), detail::zeros<double>(n)};
        thu::check(call(get(), args..., n, &n, out.points.data(), out.weights.data()));
        return out;
    }
};

/// The fewest elements whose indicators make up a share theta of their sum.
inline std::vector<int32_t> mark_dorfler(Span<const double> indicators, double theta) {
    return detail::list(thu_mark_dorfler, detail::count(indicators, "indicators"), indicators.data(), theta);
}

/// A field of `source`, exactly, in its refinement `target`: n_functions x components.
inline Matrix transfer(const Space &source, const Space &target, int32_t components,
                       Span<const double> field) {
    return detail::matrix(target.n_functions(), components, thu_transfer, source.get(), target.get(),
                          components, detail::length(field), field.data());
}

/// The L2 projection of a field onto any other space on the same mesh: n_functions x components.
inline Matrix project_field(const Space &source, const Space &target, int32_t components,
                            Span<const double> field) {
    return detail::matrix(target.n_functions(), components, thu_project_field, source.get(), target.get(),
                          components, detail::length(field), field.data());
}

/// The matrix of transfer().
inline SparseMatrix prolongation(const Space &source, const Space &target) {
    const int64_t rows = target.n_functions();
    return detail::sparse(rows, thu_prolongation_checked, source.get(), target.get(), rows + 1);
}

/// Where each element of `target` lies in `source`.
inline Origins element_origins(const Space &source, const Space &target) {
    const int32_t n = target.n_elements();
    Origins out{detail::zeros<int32_t>(n), Matrix(n, 3)};
    check(thu_element_origins(source.get(), target.get(), n, out.elements.data(), out.boxes.data()));
    return out;
}
