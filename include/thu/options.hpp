// ---- Options

namespace detail {

/// An owner whose setters chain.
template <class Self, class T, void (*Free)(T *)>
class Settings : public Owner<T, Free> {
protected:
    explicit Settings(T *handle) noexcept : Owner<T, Free>(handle) {}

    template <class Call, class... Args>
    Self &set(Call call, Args... args) {
        check(call(this->get(), args...));
        return static_cast<Self &>(*this);
    }
};

}  // namespace detail

/// Settings for a new mesh. The setters chain.
class MeshOptions : public detail::Settings<MeshOptions, thu_mesh_options, thu_mesh_options_free> {
public:
    MeshOptions() : Settings(detail::result<thu_mesh_options *>(thu_mesh_options_new)) {}

    MeshOptions &set_weld(double tolerance) { return set(thu_mesh_options_set_weld, tolerance); }
    MeshOptions &set_crease_angle(double degrees) { return set(thu_mesh_options_set_crease_angle, degrees); }
    /// Edge k joins the input points points[2*k] and points[2*k + 1].
    MeshOptions &add_creases(Span<const int32_t> points) {
        return set(thu_mesh_options_add_creases, detail::count(points, "points", 2), points.data());
    }
    MeshOptions &add_crease_tag(const std::string &name) {
        return set(thu_mesh_options_add_crease_tag, detail::c_string(name, "name"));
    }
    MeshOptions &select_tag(const std::string &name) {
        return set(thu_mesh_options_select_tag, detail::c_string(name, "name"));
    }
    /// Three input points for each node: the ends of an edge or a diagonal, and then its middle.
    MeshOptions &add_midsides(Span<const int32_t> points) {
        return set(thu_mesh_options_add_midsides, detail::count(points, "points", 3), points.data());
    }
    MeshOptions &set_skip_solids(bool on) { return set(thu_mesh_options_set_skip_solids, on ? 1 : 0); }
    MeshOptions &set_flatten(bool on) { return set(thu_mesh_options_set_flatten, on ? 1 : 0); }
    MeshOptions &set_pair_triangles(bool on) { return set(thu_mesh_options_set_pair_triangles, on ? 1 : 0); }
    /// periods[dim*k + d].
    MeshOptions &set_periods(int32_t dim, Span<const double> periods) {
        return set(thu_mesh_options_set_periods, dim, detail::count(periods, "periods", dim), periods.data());
    }
    MeshOptions &set_file_periods(bool on) { return set(thu_mesh_options_set_file_periods, on ? 1 : 0); }
    /// In the numbers of the input, with edges as edges[2*e + end].
    MeshOptions &add_tag(const std::string &name, Span<const int32_t> faces, Span<const int32_t> edges = {},
                         Span<const int32_t> points = {}) {
        return set(thu_mesh_options_add_tag, detail::c_string(name, "name"), detail::count(faces, "faces"), faces.data(),
                   detail::count(edges, "edges", 2), edges.data(), detail::count(points, "points"), points.data());
    }
};

/// Settings for a new space. The setters chain.
class Options : public detail::Settings<Options, thu_options, thu_options_free> {
public:
    Options() : Settings(detail::result<thu_options *>(thu_options_new)) {}

    Options &set_beta(double beta) { return set(thu_options_set_beta, beta); }
    Options &set_corner_angle(double degrees) { return set(thu_options_set_corner_angle, degrees); }
    Options &set_corner(int32_t vertex, bool corner) {
        return set(thu_options_set_corner, vertex, corner ? 1 : 0);
    }
    Options &set_geometry(Geometry geometry) {
        return set(thu_options_set_geometry, static_cast<int32_t>(geometry));
    }
    Options &set_accuracy(double tolerance) { return set(thu_options_set_accuracy, tolerance); }
    Options &set_grading(int32_t levels) { return set(thu_options_set_grading, levels); }
    Options &set_max_elements(int32_t n_elements) { return set(thu_options_set_max_elements, n_elements); }
    Options &set_threads(int32_t n_threads) { return set(thu_options_set_threads, n_threads); }
};
