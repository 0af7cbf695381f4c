// The twin of twins/tour.c, through thu.hpp alone.
#include <cstring>
#include <iostream>

#include "thu.hpp"

namespace {

using Ints = std::vector<int32_t>;

/// Prints a number, or each entry of an array or a matrix.
template <class T>
void put_one(const std::string &label, const T &value) {
    if constexpr (std::is_integral_v<T>) {
        std::cout << label << ' ' << int64_t{value} << '\n';
    } else if constexpr (std::is_floating_point_v<T>) {
        int64_t bits;
        std::memcpy(&bits, &value, sizeof bits);
        put_one(label, bits);
    } else if constexpr (std::is_same_v<T, thu::MatrixView>) {
        for (std::ptrdiff_t k = 0; k < value.rows * value.cols; k++) put_one(label, value(k / value.cols, k % value.cols));
    } else if constexpr (std::is_same_v<T, thu::Matrix>) {
        put_one(label, thu::MatrixView{value.data(), value.rows(), value.cols(), value.cols()});
    } else {
        for (const auto entry : value) put_one(label, entry);
    }
}

template <class... Parts>
void put(const std::string &label, const Parts &...parts) {
    (put_one(label, parts), ...);
}

std::vector<double> ramp(std::ptrdiff_t count) {
    std::vector<double> values;
    for (int k = 0; k < count; k++) values.push_back((k * 7 % 13 + 1) / 16.0);
    return values;
}

thu::Mesh ribbed_arch() {
    const double heights[] = {0, 0.375, 0.5, 0.375, 0};
    std::vector<double> points;
    for (const double y : {0, 1, 2})
        for (int i = 0; i < 5; i++) points.insert(points.end(), {1.0 * i, y, heights[i]});
    for (const double y : {0, 1, 2}) points.insert(points.end(), {2, y, 1.5});
    Ints quads;
    for (const int32_t p : {0, 1, 2, 3, 5, 6, 7, 8}) quads.insert(quads.end(), {p, p + 1, p + 6, p + 5});
    quads.insert(quads.end(), {2, 7, 16, 15, 7, 12, 17, 16});
    thu::Mesh mesh(thu::MeshOptions().set_crease_angle(40), 3, points, quads);
    mesh.extend_tag(mesh.add_tag("support", {}), {0}, {2, 7, 7, 12});
    return mesh;
}

void supports(const thu::Space &space) {
    put("support_functions", space.support_functions(0, thu::Trace::value_or_slope));
    const auto [points, weights] = space.support_points(0, 4);
    put("support_points", points, weights);
    for (int32_t c = 1; c <= 2; c++) {
        std::vector<double> field = ramp(c * space.n_functions());
        space.support_fit(0, 4, c, ramp(c * points.rows()), field);
        put("support_fit", field);
    }
}

void locations(const thu::Space &space) {
    const thu::Locations found = space.locate_each({1, 1, 1, 1.5e308, 1.5e308, 0, 3, 0.5, 0});
    put("space_locate_each", found.elements, found.uv, found.distances);
}

void recovery(const thu::Space &space) {
    thu::Fields fields;
    for (int32_t c = 1; c <= 2; c++) {
        const std::vector<double> values = ramp(c * 16 * space.n_elements());
        const thu::Matrix recovered = space.recover(4, c, values);
        put("space_recover", recovered);
        put("space_estimate",
            c == 1 ? space.estimate(4, c, values, recovered) : space.estimate(4, c, values, recovered, {2, 1, 1, 3}));
        put("space_interpolate", space.interpolate(4, c, values, {3, 0}, {0, 0.25, 1, 0.5}));
        fields.add_point_data(c == 1 ? "a" : "b", 4, c, values);
    }
    space.write_vtu("recovered.vtu", fields);
}

void loads(const thu::Space &space) {
    const auto [points, weights, normals] = space.load_points(0, thu::Loaded::lines, 3);
    put("load_points", points, weights, normals);
    put("load_vector", space.load_vector(thu::whole_boundary, thu::Loaded::faces, 1, 1, ramp(space.n_elements())));
    put("load_vector", space.load_vector(0, thu::Loaded::lines, 3, 3, normals));
    put("space_ordering", space.ordering());
}

void triangles() {
    thu::MeshOptions options;
    options.set_pair_triangles(true).add_tag("right", {2, 3}, {2, 5}, {3});
    const thu::Mesh mesh = thu::Mesh::from_polygons(options, 2, {0, 0, 1, 0, 2, 0, 0, 1, 1, 1, 2, 1}, {0, 3, 6, 9, 12},
                                                    {0, 1, 4, 0, 4, 3, 1, 2, 4, 2, 5, 4});
    put("mesh_quads", mesh.quads());
    put("mesh_tag_faces", mesh.tag_faces(0));
    put("mesh_tag_points", mesh.tag_points(0));
}

void periodic() {
    thu::MeshOptions options;
    options.set_file_periods(false).set_periods(2, {4, 0});
    const thu::Mesh mesh(options, 2, {0, 0, 0, 1, 1, 0, 1, 1, 2, 0, 2, 1, 3, 0, 3, 1, 4, 0, 4, 1},
                         {0, 2, 3, 1, 2, 4, 5, 3, 4, 6, 7, 5, 6, 8, 9, 7});
    put("mesh_periods", mesh.periods());
    put("mesh_quad_points", mesh.quad_points());
    put("element_control_points", thu::Space(mesh).element(3).control_points());
}

void reports(thu::Space &space) {
    put("space_shape_report", static_cast<int32_t>(space.shape_report().size()));
    space.fit_shape(ramp(3 * space.shape_points().points.rows()));
    const thu::FitReport report = space.fit_report();
    put("space_fit_report", report.held_back, static_cast<int32_t>(report.stop), report.settled, report.bending_error);
    space.keep_shape(true);
    space.refit();
    space.write_step("kept.step", "in");
}

void ranges(const thu::Space &space) {
    const thu::Rule rule = thu::Rule::gauss(2);
    const thu::RangeShapes values = space.range_values(1, 3, rule, thu::Order::gradient);
    put("range_values", values.offsets, values.functions, values.values);
    const thu::RangeShapes shapes = space.range_shapes(1, 3, rule, thu::Order::gradient);
    put("range_shapes", shapes.functions, shapes.values, shapes.points, shapes.weights);
}

void progress(thu::Space &space) {
    const thu::Progress stop_at_once([](const char *stage, double share) {
        put("progress_set", stage[0] + static_cast<int32_t>(share));
        return false;
    });
    try {
        space.refit();
    } catch (const thu::Error &error) {
        put("progress_set", error.status());
    }
}

}  // namespace

int main() {
    thu::Space space(ribbed_arch(), thu::Options().set_accuracy(0.25));
    space.refine({1, 2});
    supports(space);
    locations(space);
    recovery(space);
    loads(space);
    triangles();
    periodic();
    ranges(space);
    progress(space);
    reports(space);
}
