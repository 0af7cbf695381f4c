// The twin of twins/tour.c, through thu.hpp alone.
#include <cstring>
#include <iostream>
#include <numeric>

#include "thu.hpp"

namespace {

using Ints = std::vector<int32_t>;

void put(const std::string &label, int64_t value) { std::cout << label << ' ' << value << '\n'; }
void put(const std::string &label, int32_t value) { put(label, int64_t{value}); }
void put(const std::string &label, double value) {
    int64_t bits;
    std::memcpy(&bits, &value, sizeof bits);
    put(label, bits);
}
template <class List>
auto put(const std::string &label, const List &list) -> decltype(list.begin(), void()) {
    for (auto value : list) put(label, value);
}
template <class Table>
void put_table(const std::string &label, const Table &table, std::ptrdiff_t rows, std::ptrdiff_t cols) {
    for (std::ptrdiff_t r = 0; r < rows; r++)
        for (std::ptrdiff_t c = 0; c < cols; c++) put(label, table(r, c));
}
void put(const std::string &label, const thu::MatrixView &m) { put_table(label, m, m.rows, m.cols); }
void put(const std::string &label, const thu::Matrix &m) { put_table(label, m, m.rows(), m.cols()); }
void put(const std::string &label, const thu::Values &values) {
    put(label, values.functions());
    for (int32_t a = 0; a < values.n_functions(); a++)
        for (int32_t k = 0; k < values.n_derivatives(); k++)
            for (int32_t q = 0; q < values.n_points(); q++)
                put(label, q % 2 ? values(a, k, q) : values.derivative(k)(a, q));
}
template <class... Parts>
void put_all(const std::string &label, const Parts &...parts) {
    (put(label, parts), ...);
}

std::vector<double> ramp(std::ptrdiff_t n, int first = 0) {
    std::vector<double> values;
    for (int k = first; k < first + n; k++) values.push_back((k * 7 % 13 + 1) / 16.0);
    return values;
}

void show(const thu::Mesh &mesh) {
    put_all("mesh_size", mesh.dim(), mesh.n_points(), mesh.n_quads(), mesh.n_input_points(),
            mesh.n_input_faces());
    put("mesh_points", mesh.points());
    put("mesh_quads", mesh.quads());
    using R = thu::Repair;
    for (R repair : {R::flipped_faces, R::unused_points, R::non_quad_faces, R::merged_vertices,
                     R::welded_points, R::seam_edges})
        put("mesh_repair_count", mesh.repair_count(repair));
    std::cout << '[' << mesh.repair_report() << "]\n";
    put_all("mesh_seams", mesh.seams().faces, mesh.seams().sides);
    put("mesh_input_faces", mesh.input_faces());
    put("mesh_input_points", mesh.input_points());
    put("mesh_points_of_input", mesh.points_of_input());
    put("mesh_quads_of_input", mesh.quads_of_input(1));
    put("mesh_node_ids", mesh.node_ids());
    put("mesh_element_ids", mesh.element_ids());
    for (int32_t tag = 0; tag < mesh.n_tags(); tag++) {
        put(mesh.tag_name(tag), mesh.find_tag(mesh.tag_name(tag)));
        put("mesh_tag_faces", mesh.tag_faces(tag));
        put_all("mesh_tag_edges", mesh.tag_edges(tag).faces, mesh.tag_edges(tag).sides);
    }
}

void meshes(const std::string &path) {
    const double points[] = {0, 0, 1, 0, 1, 1, 0, 1, 9, 9, 1, 0, 2, 0.5, 1, 1};
    show(thu::Mesh::from_polygons(2, points, {0, 4, 7}, {0, 1, 2, 3, 5, 7, 6}));
    show(thu::Mesh::from_polygons(2, points, {0, 4, 7}, {0, 1, 2, 3, 5, 7, 6}, 1e-9));
    const auto mesh = thu::Mesh::read(path);
    put("mesh_find_node", mesh.find_node(17));
    put("mesh_find_element", mesh.find_element(15));
    show(mesh);
    show(thu::Mesh::read_welded(path, 1e-9));
}

void show(const thu::Rule &rule) {
    put("rule_size", rule.size());
    put_all("rule_points", rule.points().points, rule.points().weights);
}

void rules() {
    show(thu::Rule::gauss_side(1, 3, 0.75, 0.25));
    show(thu::Rule::from_points(ramp(6)));
    show(thu::Rule::from_side_points(3, ramp(3)));
    show(thu::Rule::from_points(ramp(6), ramp(3, 1)));
    show(thu::Rule::from_side_points(3, ramp(3), ramp(3, 1)));
}

void show(const thu::Space &space) {
    put_all("space_size", space.dim(), space.n_elements(), space.n_functions(),
            space.max_element_functions());
    put_all("revision_and_checksum", space.revision(), space.checksum());
    const thu::Report report = space.last_report();
    put_all("last_report", report.marked, report.closure, report.elements_gained, report.functions_gained);
}

thu::Space star() {
    const double points[] = {0,  0,    2,    0,     0.5, 2,    -1.5, 1.25,  -1.5, -1.25, 0.5,
                             -2, 1.75, 1.75, -0.75, 2.5, -2.5, 0,    -0.75, -2.5, 1.75,  -1.75};
    thu::Mesh mesh(2, points, {0, 1, 6, 2, 0, 2, 7, 3, 0, 3, 8, 4, 0, 4, 9, 5, 0, 5, 10, 1});
    put("mesh_add_tag", mesh.add_tag("inside", {1, 3}));
    put("mesh_add_tag", mesh.add_tag("rim", {}, {1, 6, 2, 6}));
    show(thu::Space(mesh));

    thu::Options options;
    options.set_beta(0.375).set_corner_angle(50).set_corner(1, true).set_geometry(thu::Geometry::interpolate);
    options.set_grading(4).set_max_elements(5000).set_threads(2);
    thu::Space space(mesh, options);
    space.set_threads(1);
    space.set_vector_code(false);
    show(space.mesh());
    return space;
}

void adapt(thu::Space &space) {
    space.refine_vertices({0});
    show(space);
    space.refine({3, 40, 3});
    show(space);
    space.refine_rings({70}, {2});
    show(space);
    space.refine_rings({30});
    show(space);
    space.refine_supports({4});
    show(space);
    space.check();
    put("extraordinary_vertices", space.extraordinary_vertices());
    put("mark_dorfler", thu::mark_dorfler(ramp(20), 0.5));
}

void operators(const thu::Space &space) {
    thu::Extraction extraction;
    for (const thu::Element element : space.elements()) {
        element.extraction(extraction);
        put("element_functions", extraction.n_functions());
        put_all("element_extraction", element.functions(), extraction.coefficients());
        const thu::Address at = element.address();
        put_all("element_address_and_kind", at.face, at.depth, at.i, at.j, at.level,
                static_cast<int32_t>(element.kind()));
        const thu::Neighbours across = element.neighbours(element.index() % 4);
        put_all("element_neighbours", across.elements, across.sides, across.ranges);
    }
    for (int32_t f = 0; f < space.n_functions(); f += 7) {
        const thu::FunctionInfo info = space.function_info(f);
        put_all("function_info", info.level, static_cast<int32_t>(info.kind));
        put("function_support", space.function_support(f));
    }
    const auto pattern = space.sparsity(2);
    put_all("sparsity", pattern.offsets, pattern.columns);
    const auto range = space.range_extraction(2, 3);
    put_all("range_extraction", range.offsets, range.functions, range.coefficients);
    const auto distinct = space.distinct_operators();
    put_all("distinct_operators", distinct.samples, distinct.indices);
    put("n_colours", space.colouring().n_colours);
    put("colouring", space.colouring().colours);
}

void shapes(const thu::Space &space) {
    const thu::Order orders[] = {thu::Order::value, thu::Order::gradient, thu::Order::hessian};
    const auto rule = thu::Rule::gauss(2), side = thu::Rule::gauss_side(2, 3);
    // It outlives a change of dim, and shrinks and grows with the order.
    static thu::Shapes reused;
    for (int32_t e = 0; e < space.n_elements(); e += 19) {
        const thu::Element element = space.element(e);
        put("element_values", element.values(rule, orders[e % 3]));
        element.shapes(rule, orders[e % 3], reused);
        put_all("element_shapes", reused, reused.points(), reused.weights());
        const thu::Mapping map = element.geometry(rule);
        put("element_geometry", map.points());
        for (int32_t q = 0; q < map.n_points(); q++) put("element_geometry", map.tangents(q));
        for (int32_t q = 0; q < map.n_points(); q++) put("element_geometry", map.second_derivatives(q));
        put_all("element_geometry", map.jacobians(), map.weights());
        const thu::Surface surface = element.surface(rule);
        put_all("element_surface", surface.normals(), surface.metrics(), surface.curvatures());
        put("side_normals", element.side_normals(side));
    }
}

void boundary(const thu::Space &space, int32_t tag) {
    put_all("boundary_sides", space.boundary_sides(tag).elements, space.boundary_sides(tag).sides);
    put("boundary_functions", space.boundary_functions(tag, thu::Trace::value));
    put("boundary_functions", space.boundary_functions(tag, thu::Trace::value_or_slope));
    const auto [points, weights] = space.boundary_points(tag, 4);
    put_all("boundary_points", points, weights);
    for (int32_t c = 1; c <= 2; c++) {
        auto field = ramp(c * space.n_functions());
        space.boundary_fit(tag, 4, c, ramp(c * points.rows()), field);
        put("boundary_fit", field);
    }
}

void fields(const thu::Space &coarse, const thu::Space &space) {
    const auto matrix = thu::prolongation(coarse, space);
    put_all("prolongation", matrix.offsets, matrix.columns, matrix.values);
    const auto origins = thu::element_origins(coarse, space);
    put_all("element_origins", origins.elements, origins.boxes);
    const auto anchors = space.anchors();
    put_all("anchors", anchors.elements, anchors.uv, anchors.points);
    const auto found = space.locate({0.5, 0.25, -1, 1, 7, 7});
    put_all("locate", found.elements, found.uv, found.distances);
    const auto [points, weights] = space.quadrature_points(4);
    put_all("quadrature_points", points, weights);
    for (int32_t c = 1; c <= 2; c++) {
        const auto field = ramp(c * space.n_functions());
        put("transfer", thu::transfer(coarse, space, c, ramp(c * coarse.n_functions())));
        put("project_field", thu::project_field(space, coarse, c, field));
        put("project", space.project(4, c, ramp(c * points.rows())));
        put("evaluate", space.evaluate(c, field, thu::Order::gradient, {9, 0}, ramp(4)));
    }
}

void show(const thu::Partition &partition) {
    put("partition_parts", partition.parts());
    put("partition_rows", partition.rows());
    put_all("partition_range", partition.range(1).first, partition.range(1).n_rows);
    put("partition_elements", partition.elements(1));
    put("partition_owned", partition.owned(1));
    put("partition_ghosts", partition.ghosts(1));
    put_all("partition_row_lengths", partition.row_lengths(1).own, partition.row_lengths(1).other);
}

void partitions(const thu::Space &space) {
    show(thu::Partition(space, 3));
    show(thu::Partition(space, 3, ramp(space.n_elements())));
    Ints parts;
    for (int32_t e = 0; e < space.n_elements(); e++) parts.push_back(e / 10 % 2);
    show(thu::Partition::from_parts(space, 2, parts));
}

void files(const thu::Space &space) {
    thu::Fields results;
    results.add_field("u", 1, ramp(space.n_functions())).add_field("v", 2, ramp(2 * space.n_functions()));
    results.add_element_data("p", 1, ramp(space.n_elements()));
    results.add_element_data("q", 3, ramp(3 * space.n_elements()));
    space.write_vtu("results.vtu", results);
    space.write_vtu("bare.vtu");
    space.write_iga("space.iga", thu::IgaKind::surface);
    put("write_bext", space.write_bext("space.bext"));
    space.save("space.thu");
    show(thu::Space::load("space.thu"));
    const auto bytes = space.save_buffer();
    put("space_save_buffer", static_cast<int64_t>(bytes.size()));
    show(thu::Space::load_buffer(bytes));
}

void move(thu::Space &space) {
    const thu::Matrix flat = space.control_points();
    thu::Matrix lifted(flat.rows(), 3);
    for (std::ptrdiff_t f = 0; f < flat.rows(); f++) {
        lifted(f, 0) = flat(f, 0);
        lifted(f, 1) = flat(f, 1);
        lifted(f, 2) = flat(f, 0) * flat(f, 1);
    }
    space.set_control_points(3, lifted);
    show(space);
    shapes(space);
    space.set_control_points(2, ramp(2 * space.n_functions()));
    put("folded_elements", space.folded_elements());
}

}  // namespace

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    const thu::Version version = thu::version();
    put_all("version", version.major, version.minor, version.patch);
    thu::set_last_error("a message");
    try {
        thu::check(THU_ERROR_IO);
    } catch (const thu::Error &error) {
        put(error.what(), thu::set_message_base(1));
    }
    meshes(argv[1]);
    rules();

    thu::Space space = star();
    space.refine_uniform();
    space.refine_uniform();
    thu::Space coarse = space.clone();
    adapt(space);
    operators(space);
    shapes(space);
    put("tag_elements", space.tag_elements(0));
    boundary(space, 1);
    boundary(space, thu::whole_boundary);
    fields(coarse, space);
    partitions(space);
    files(space);
    move(space);

    show(coarse);
    Ints all(static_cast<std::size_t>(coarse.n_elements()));
    std::iota(all.begin(), all.end(), 0);
    coarse.coarsen(all);
    show(coarse);
}
