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

void show(const thu::Mesh &mesh) {
    put("mesh_points", mesh.points());
    put("mesh_quads", mesh.quads());
    using R = thu::Repair;
    for (R repair : {R::welded_points, R::seam_edges, R::repeated_faces, R::crease_edges, R::joint_edges,
                     R::sharp_edges, R::left_out_solids, R::left_out_lines, R::left_out_others})
        put("mesh_repair_count", mesh.repair_count(repair));
}

void meshes(const std::string &path) {
    const double points[] = {0, 5, 0, 1, 5, 0, 1, 5, 1, 0, 5, 1, 0.5, 5, -0.125, 1, 5, 0, 2, 5, 0.5, 1, 5, 1};
    thu::MeshOptions options;
    options.set_weld(1e-9).set_flatten(true).add_midsides({0, 1, 4}).add_creases({1, 2});
    show(thu::Mesh::from_polygons(options, 3, points, {0, 4, 7}, {0, 1, 2, 3, 5, 6, 7}));

    options = thu::MeshOptions();
    show(thu::Mesh::read(options.set_skip_solids(true).add_crease_tag("web"), path));
    show(thu::Mesh::read(options.select_tag("web"), path));
}

void show_size(const thu::Space &space) { put("space_size", space.n_elements(), space.n_functions()); }

thu::Mesh ribbed_plate() {
    const double points[] = {0, 0, 0, 1, 0, 0, 2, 0, 0, 0, 1, 0.125, 1, 1, 0, 2, 1, 0,
                             0, 2, 0, 1, 2, 0, 2, 2, 0, 1, 0, 1,     1, 1, 1};
    const int32_t quads[] = {0, 1, 4, 3, 1, 2, 5, 4, 3, 4, 7, 6, 4, 5, 8, 7, 1, 4, 10, 9};
    thu::Mesh mesh(thu::MeshOptions().set_crease_angle(40), 3, points, quads);
    mesh.extend_tag(mesh.add_tag("line", {}), {10, 2}, {3, 4, 4, 5});
    put("mesh_tag_points", mesh.tag_points(0));
    put("mesh_tag_inner_edges", mesh.tag_inner_edges(0).faces, mesh.tag_inner_edges(0).sides);
    return mesh;
}

void show(const thu::Cells &cells) {
    put("cells_size", cells.dim(), cells.n_cells(), cells.n_functions());
    const thu::Extraction extraction = cells.extraction(1);
    put("cells_extraction", extraction.functions(), extraction.coefficients());
    const thu::SparseMatrix matrix = cells.matrix(1, 2);
    put("cells_matrix", matrix.offsets, matrix.columns, matrix.values);
    put("cells_points", cells.points());
    put("cells_local_points", cells.local_points().origins, cells.local_points().points);
    for (int32_t c = 1; c <= 2; c++) {
        put("cells_gather", cells.gather(c, ramp(c * cells.n_functions())));
        put("cells_scatter", cells.scatter(c, ramp(c * 16 * cells.n_cells())));
    }
}

void cells(const thu::Space &space) {
    Ints nodes;
    for (int32_t k = 0; k < 16; k++) nodes.push_back((5 * k + 3) % 16);
    show(thu::Cells(space, thu::Basis::bernstein));
    show(thu::Cells(space, thu::Basis::gauss_lobatto, nodes, {4, 0, 7}));
    put("no_cells", thu::Cells(space, thu::Basis::equispaced, {}, Ints()).matrix().offsets.size() == 1 ? 0 : 1);
    put("hanging_sides", space.hanging_sides().elements, space.hanging_sides().sides);
}

void creases(const thu::Space &space) {
    const auto [elements, sides, run_ons] = space.crease_sides();
    put("crease_sides", elements, sides, run_ons);
    for (std::size_t k = 0; k < elements.size(); k++) {
        const thu::Neighbours mates = space.element(elements[k]).mates(sides[k]);
        put("element_mates", mates.elements, mates.sides, mates.ranges);
    }
    put("space_sheets", space.sheets().n_sheets, space.sheets().sheets);
    put("line_sides", space.line_sides(0).elements, space.line_sides(0).sides);
}

void show_step(const thu::Space &space, int32_t n_before) {
    show_size(space);
    for (int32_t c = 1; c <= 2; c++) put("space_carry", space.carry(c, ramp(c * n_before)));
    put("space_kept_functions", space.kept_functions());
    put("space_kept_elements", space.kept_elements());
}

void nodes(const thu::Space &space) {
    const thu::Locations found = space.node_locate({10, 4, 2});
    put("node_locate", found.elements, found.uv, found.distances);
    const thu::SparseMatrix rows = space.node_rows({10, 4, 2});
    put("node_rows", rows.offsets, rows.columns, rows.values);
    put("node_fit", space.node_fit(1, ramp(11)), space.node_fit(2, ramp(22), true));
    put("space_lumped_mass", space.lumped_mass(), space.lumped_mass(5, ramp(25 * space.n_elements())));
}

void show_geometry(const thu::Space &space) {
    show_size(space);
    put("control_points", space.control_points());
    put("space_bending_error", space.bending_error().total, space.bending_error().by_element);
}

void accuracy(const thu::Mesh &mesh) {
    thu::Space space(mesh, thu::Options().set_accuracy(0.25));
    show_geometry(space);
    space.refine({0});
    space.refit();
    show_geometry(space);

    auto [points, faces, sides] = space.shape_points();
    put("space_shape_points", points, faces, sides);
    for (std::ptrdiff_t k = 0; k < points.rows(); k++) points(k, 2) *= 0.96875;
    put("space_fit_shape", space.fit_shape(points));
    show_geometry(space);
}

}  // namespace

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    meshes(argv[1]);

    const thu::Mesh mesh = ribbed_plate();
    thu::Space space(mesh);
    space.refine_uniform();
    show_size(space);
    const int32_t n_coarse = space.n_functions();
    space.refine({0, 1, 2, 3, 5, 17});
    show_step(space, n_coarse);
    creases(space);
    cells(space);
    nodes(space);
    const int32_t n_fine = space.n_functions();
    space.coarsen({0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15});
    show_step(space, n_fine);
    accuracy(mesh);
}
