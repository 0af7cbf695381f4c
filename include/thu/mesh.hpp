// ---- Meshes

/// Edges of a mesh: side sides[k] of quad faces[k].
struct FaceSides {
    std::vector<int32_t> faces, sides;
};

/// A checked quad mesh with its tags.
class Mesh : public detail::Owner<thu_mesh, thu_mesh_free> {
public:
    /// Takes over a handle.
    explicit Mesh(thu_mesh *handle) noexcept : Owner(handle) {}
    /// From points[dim*p + d] and quads[4*f + corner].
    Mesh(int32_t dim, Span<const double> points, Span<const int32_t> quads)
        : Mesh(detail::result<thu_mesh *>(thu_mesh_new, dim, detail::count_points(points, dim), points.data(),
                                          detail::count(quads, "quads", 4), quads.data())) {}
    /// Face f has the vertices from offsets[f] up to offsets[f + 1]. A tolerance asks for welding.
    static Mesh from_polygons(int32_t dim, Span<const double> points, Span<const int64_t> offsets,
                              Span<const int32_t> vertices, std::optional<double> weld_tolerance = {}) {
        return Mesh(detail::result<thu_mesh *>(thu_mesh_from_polygons, dim, detail::count_points(points, dim),
                                               points.data(), count_faces(offsets, vertices), offsets.data(),
                                               vertices.data(), weld_tolerance ? 1 : 0,
                                               weld_tolerance.value_or(0.0)));
    }
    static Mesh read(const std::string &path) {
        return Mesh(detail::result<thu_mesh *>(thu_mesh_read, detail::c_string(path, "path")));
    }
    static Mesh read_welded(const std::string &path, double tolerance) {
        return Mesh(
            detail::result<thu_mesh *>(thu_mesh_read_welded, detail::c_string(path, "path"), tolerance));
    }

    // The same with options.
    Mesh(const MeshOptions &options, int32_t dim, Span<const double> points, Span<const int32_t> quads)
        : Mesh(detail::result<thu_mesh *>(thu_mesh_new_with, options.get(), dim,
                                          detail::count_points(points, dim), points.data(),
                                          detail::count(quads, "quads", 4), quads.data())) {}
    static Mesh from_polygons(const MeshOptions &options, int32_t dim, Span<const double> points,
                              Span<const int64_t> offsets, Span<const int32_t> vertices) {
        return Mesh(detail::result<thu_mesh *>(thu_mesh_from_polygons_with, options.get(), dim,
                                               detail::count_points(points, dim), points.data(),
                                               count_faces(offsets, vertices), offsets.data(), vertices.data()));
    }
    static Mesh read(const MeshOptions &options, const std::string &path) {
        return Mesh(
            detail::result<thu_mesh *>(thu_mesh_read_with, options.get(), detail::c_string(path, "path")));
    }

    int32_t dim() const { return size().dim; }
    int32_t n_points() const { return size().n_points; }
    int32_t n_quads() const { return size().n_quads; }
    /// n_points x dim.
    Matrix points() const { return detail::matrix(n_points(), dim(), thu_mesh_points, get()); }
    /// 4*n_quads x dim: the corners of each quad, in its own place in a periodic cell.
    Matrix quad_points() const { return detail::matrix(int64_t{4} * n_quads(), dim(), thu_mesh_quad_points, get()); }
    /// A row for each.
    Matrix periods() const {
        int32_t n = 0;
        check(thu_mesh_periods(get(), 0, &n, nullptr));
        Matrix out(n, dim());
        check(thu_mesh_periods(get(), n, nullptr, out.data()));
        return out;
    }
    /// quads[4*f + corner].
    std::vector<int32_t> quads() const {
        return detail::array<int32_t>(int64_t{4} * n_quads(), thu_mesh_quads, get());
    }

    int32_t repair_count(Repair repair) const {
        return detail::result<int32_t>(thu_mesh_repair_count, get(), static_cast<int32_t>(repair));
    }
    std::string repair_report() const { return detail::text(thu_mesh_repair_report, get()); }
    FaceSides seams() const { return detail::lists<FaceSides>(thu_mesh_seams, get()); }

    int32_t n_input_points() const { return input_size().first; }
    int32_t n_input_faces() const { return input_size().second; }
    std::vector<int32_t> input_faces() const {
        return detail::array<int32_t>(n_quads(), thu_mesh_input_faces, get());
    }
    std::vector<int32_t> input_points() const {
        return detail::array<int32_t>(n_points(), thu_mesh_input_points, get());
    }
    std::vector<int32_t> points_of_input() const {
        return detail::array<int32_t>(n_input_points(), thu_mesh_points_of_input, get());
    }
    std::vector<int32_t> quads_of_input(int32_t input_face) const {
        return detail::list(thu_mesh_quads_of_input, get(), input_face);
    }
    std::vector<int64_t> node_ids() const {
        return detail::array<int64_t>(n_points(), thu_mesh_node_ids, get());
    }
    std::vector<int64_t> element_ids() const {
        return detail::array<int64_t>(n_quads(), thu_mesh_element_ids, get());
    }
    int32_t find_node(int64_t id) const { return detail::result<int32_t>(thu_mesh_find_node, get(), id); }
    std::vector<int32_t> find_element(int64_t id) const {
        return detail::list(thu_mesh_find_element, get(), id);
    }

    int32_t n_tags() const { return detail::result<int32_t>(thu_mesh_tag_count, get()); }
    std::string tag_name(int32_t tag) const { return detail::text(thu_mesh_tag_name, get(), tag); }
    int32_t find_tag(const std::string &name) const {
        return detail::result<int32_t>(thu_mesh_find_tag, get(), detail::c_string(name, "name"));
    }
    /// Tags quads, and boundary edges as edges[2*e + end]. Returns the new tag.
    int32_t add_tag(const std::string &name, Span<const int32_t> faces, Span<const int32_t> edges = {}) {
        return detail::result<int32_t>(thu_mesh_add_tag, get(), detail::c_string(name, "name"),
                                       detail::count(faces, "faces"), faces.data(),
                                       detail::count(edges, "edges", 2), edges.data());
    }
    std::vector<int32_t> tag_faces(int32_t tag) const { return detail::list(thu_mesh_tag_faces, get(), tag); }
    FaceSides tag_edges(int32_t tag) const {
        return detail::lists<FaceSides>(thu_mesh_tag_edges, get(), tag);
    }
    /// Adds points, and edges of any kind as edges[2*e + end].
    void extend_tag(int32_t tag, Span<const int32_t> points, Span<const int32_t> edges = {}) {
        check(thu_mesh_extend_tag(get(), tag, detail::count(points, "points"), points.data(),
                                  detail::count(edges, "edges", 2), edges.data()));
    }
    std::vector<int32_t> tag_points(int32_t tag) const { return detail::list(thu_mesh_tag_points, get(), tag); }
    FaceSides tag_inner_edges(int32_t tag) const {
        return detail::lists<FaceSides>(thu_mesh_tag_inner_edges, get(), tag);
    }

private:
    static int32_t count_faces(Span<const int64_t> offsets, Span<const int32_t> vertices) {
        if (offsets.empty())
            throw Error(THU_ERROR_INVALID_COUNT, "offsets needs one entry more than there are faces");
        detail::expect_length(vertices, "vertices", offsets[offsets.size() - 1]);
        return detail::count(offsets, "offsets") - 1;
    }
    struct Size {
        int32_t dim, n_points, n_quads;
    };
    Size size() const {
        Size s{};
        check(thu_mesh_size(get(), &s.dim, &s.n_points, &s.n_quads));
        return s;
    }
    std::pair<int32_t, int32_t> input_size() const {
        std::pair<int32_t, int32_t> s;
        check(thu_mesh_input_size(get(), &s.first, &s.second));
        return s;
    }
};
