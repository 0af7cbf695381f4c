/* Tries each call that allocates with its input at every limit on memory. Those left out are in exempt.txt.
 * Usage: calls grid|pleats [PART_OF_A_NAME], in a folder for scratch files. THU_MEMORY_TABLE prints the figures. */
#define _POSIX_C_SOURCE 200809L
#include <sys/wait.h>
#include <unistd.h>

#include "budget.h"
#include "models.h"

/* Every buffer has this many entries. Only the pages that are used exist. */
#define ROOM 100000000

static const char *only = "";
static int failures;

static thu_mesh_options *mesh_options;
static thu_mesh *mesh, *new_mesh;
static thu_space *coarse, *space, *new_space;
static int32_t n_points, n_quads, n_elements, n_functions, n_coarse, n_located, count;
static int32_t *all, *a, *b; /* `all` counts from 0 */
static int64_t *longs, total;
static double *ones, *x, *y, *z;

static int64_t fingerprint(void) {
    int64_t sum = 0;
    int32_t n_tags = 0, dim = 0;
    if (space) OK(thu_space_checksum(space, &sum));
    if (space) OK(thu_space_size(space, &dim, NULL, NULL, NULL));
    if (mesh) OK(thu_mesh_tag_count(mesh, &n_tags));
    return sum ^ (n_tags + 1000 * dim);
}

/* True in a new process, so that each call finds the handles unchanged and their caches empty. */
static int in_own_process(const char *name) {
    if (!strstr(name, only)) return 0;
    fflush(stdout);
    const pid_t child = fork();
    if (child == 0) return 1;
    int status;
    CHECK(waitpid(child, &status, 0) == child);
    if (status != 0) printf("failed: %s\n", name);
    failures += status != 0;
    return 0;
}

#define TRY(call, ...)                                           \
    if (in_own_process(#call)) {                                 \
        budget_begin(#call, fingerprint);                        \
        exit(budget_end(call(__VA_ARGS__)) == 0 ? 0 : 1);        \
    }

static void readers(const struct polygons *quads) {
    const char *const names[] = {"mesh.obj", "mesh.off", "mesh.msh", "mesh.inp",
                                 "mesh.k",   "mesh.bdf", "mesh.vtk", "mesh.vtp"};
    for (size_t k = 0; k < sizeof names / sizeof *names && strstr("thu_mesh_read_with_welded", only); ++k) {
        const int before = failures;
        write_quads(quads, names[k]);
        TRY(thu_mesh_read, names[k], &new_mesh)
        if (failures > before) printf("    on %s\n", names[k]);
    }
    TRY(thu_mesh_read_welded, "mesh.obj", 1e-6, &new_mesh)
    TRY(thu_mesh_read_with, mesh_options, "mesh.inp", &new_mesh)
}

static void new_meshes(const struct polygons *in) {
    TRY(thu_mesh_from_polygons, 3, in->n_points, in->points, in->n_faces, in->offsets, in->vertices, 1, 1e-6, &new_mesh)
    TRY(thu_mesh_from_polygons_with, mesh_options, 3, in->n_points, in->points, in->n_faces, in->offsets,
        in->vertices, &new_mesh)
    if (in->corners != 4) return;
    TRY(thu_mesh_new, 3, in->n_points, in->points, in->n_faces, in->vertices, &new_mesh)
    TRY(thu_mesh_new_with, mesh_options, 3, in->n_points, in->points, in->n_faces, in->vertices, &new_mesh)
    TRY(thu_mesh_options_add_creases, mesh_options, 1000000, all)
    TRY(thu_mesh_options_add_midsides, mesh_options, 1000000, all)
    TRY(thu_mesh_options_add_tag, mesh_options, "all", 1000000, all, 1000000, all, 1000000, all)
    readers(in);
}

static void pairing(const struct polygons *triangles) {
    thu_mesh_options *options;
    OK(thu_mesh_options_new(&options));
    OK(thu_mesh_options_set_pair_triangles(options, 1));
    OK(thu_mesh_options_add_tag(options, "part", triangles->n_faces / 2, all, 0, NULL, triangles->n_points / 2, all));
    write_stl(triangles, "mesh.stl");
    TRY(thu_mesh_read_with, options, "mesh.stl", &new_mesh)
    /* The pleats repeat along y. */
    if (triangles->points[2] == 0) return;
    OK(thu_mesh_options_set_periods(options, 2, 1, (double[]){0, triangles->points[3 * triangles->n_points - 2]}));
    TRY(thu_mesh_read_with, options, "mesh.stl", &new_mesh)
}

/* Tag 0 gets every face, point and edge. */
static void tags(void) {
    OK(thu_mesh_quads(mesh, ROOM, a));
    for (int32_t k = 0; k < 4 * n_quads; ++k) b[2 * k] = a[k], b[2 * k + 1] = a[k % 4 == 3 ? k - 3 : k + 1];
    TRY(thu_mesh_add_tag, mesh, "all", n_quads, all, 0, NULL, NULL)
    OK(thu_mesh_add_tag(mesh, "all", n_quads, all, 0, NULL, NULL));
    TRY(thu_mesh_extend_tag, mesh, 0, n_points, all, 4 * n_quads, b)
    OK(thu_mesh_extend_tag(mesh, 0, n_points, all, 4 * n_quads, b));
    /* Tag 1 gets the boundary. */
    OK(thu_mesh_tag_edges(mesh, 0, ROOM, &count, a, a + n_points));
    for (int32_t k = 0; k < count; ++k) memcpy(&longs[k], &b[2 * (4 * a[k] + a[n_points + k])], sizeof *longs);
    OK(thu_mesh_add_tag(mesh, "rim", 0, NULL, count, (int32_t *)longs, NULL));
    TRY(thu_mesh_tag_faces, mesh, 0, ROOM, &count, a)
    TRY(thu_mesh_tag_points, mesh, 0, ROOM, &count, a)
    TRY(thu_mesh_tag_edges, mesh, 0, ROOM, &count, a, b)
    TRY(thu_mesh_tag_inner_edges, mesh, 0, ROOM, &count, a, b)
}

static void mesh_arrays(void) {
    TRY(thu_mesh_points, mesh, ROOM, x)
    TRY(thu_mesh_quad_points, mesh, ROOM, x)
    TRY(thu_mesh_quads, mesh, ROOM, a)
    TRY(thu_mesh_seams, mesh, ROOM, &count, a, b)
    TRY(thu_mesh_repair_count, mesh, THU_REPAIR_SEAM_EDGES, &count)
    TRY(thu_mesh_repair_report, mesh, 0, &count, NULL)
    TRY(thu_mesh_input_faces, mesh, ROOM, a)
    TRY(thu_mesh_input_points, mesh, ROOM, a)
    TRY(thu_mesh_points_of_input, mesh, ROOM, a)
    TRY(thu_mesh_node_ids, mesh, ROOM, longs)
    TRY(thu_mesh_element_ids, mesh, ROOM, longs)
}

static void new_spaces(void) {
    thu_options *options;
    OK(thu_options_new(&options));
    TRY(thu_space_new, mesh, options, &new_space)
    OK(thu_options_set_geometry(options, THU_GEOMETRY_INTERPOLATE));
    TRY(thu_space_new, mesh, options, &new_space)
    TRY(thu_space_clone, space, &new_space)
    TRY(thu_space_mesh, space, &new_mesh)
    TRY(thu_space_checksum, space, &total)
    TRY(thu_space_save, space, "space.thu")
    TRY(thu_space_save_buffer, space, ROOM, &total, (uint8_t *)x)
    OK(thu_space_save(space, "space.thu"));
    OK(thu_space_save_buffer(space, ROOM, &total, (uint8_t *)x));
    TRY(thu_space_load, "space.thu", &new_space)
    TRY(thu_space_load_buffer, total, (uint8_t *)x, &new_space)
}

static void changes(void) {
    TRY(thu_refine, space, 1, all)
    TRY(thu_refine, space, n_elements / 2, all)
    TRY(thu_refine_uniform, space)
    TRY(thu_refine_rings, space, n_elements / 2, all, NULL)
    TRY(thu_refine_vertices, space, n_points / 2, all)
    TRY(thu_refine_supports, space, n_functions, all)
    TRY(thu_coarsen, space, n_elements, all)
    TRY(thu_mark_dorfler, 1000000, ones, 0.9, ROOM, &count, a)
    TRY(thu_set_control_points, space, 2, 2 * n_functions, ones)
}

static void structure(void) {
    thu_partition *partition;
    TRY(thu_space_check, space)
    TRY(thu_folded_elements, space, ROOM, &count, a)
    TRY(thu_extraordinary_vertices, space, ROOM, &count, a)
    TRY(thu_control_points, space, ROOM, x)
    TRY(thu_sparsity_checked, space, 2, ROOM, ROOM, &total, longs, a)
    TRY(thu_function_support, space, 0, ROOM, &count, a)
    TRY(thu_range_extraction, space, 0, n_elements, ROOM, &total, longs, a, NULL)
    thu_rule *centre;
    OK(thu_rule_gauss(1, &centre));
    TRY(thu_range_values, space, 0, n_elements, centre, THU_ORDER_VALUE, 0, ROOM, &total, longs, a, NULL)
    TRY(thu_range_shapes, space, 0, n_elements, centre, THU_ORDER_VALUE, 0, 0, 0, ROOM, &total, longs, a, NULL, NULL, NULL)
    thu_rule_free(centre);
    TRY(thu_distinct_operators_checked, space, ROOM, ROOM, &count, a, b)
    TRY(thu_colouring, space, ROOM, &count, a)
    TRY(thu_hanging_sides, space, ROOM, &count, a, b)
    TRY(thu_partition_new, space, 7, n_elements, ones, &partition)
    TRY(thu_partition_from_parts, space, n_elements, n_elements, all, &partition)
    OK(thu_partition_new(space, 1, 0, NULL, &partition));
    TRY(thu_partition_elements, partition, 0, ROOM, &count, a)
    TRY(thu_partition_owned, partition, 0, ROOM, &count, a)
    TRY(thu_partition_ghosts, partition, 0, ROOM, &count, a)
    TRY(thu_partition_row_lengths, partition, 0, ROOM, &count, a, b)
    thu_partition_free(partition);
}

static void rules(void) {
    enum { MOST = 65536 };
    thu_rule *rule, *gauss;
    TRY(thu_rule_new, MOST, ones, NULL, &rule)
    TRY(thu_rule_new_side, 0, MOST, ones, NULL, &rule)
    TRY(thu_rule_gauss, 32, &gauss)
    OK(thu_rule_new_side(0, MOST, ones, NULL, &rule));
    OK(thu_rule_gauss(32, &gauss));
    TRY(thu_element_values, space, 0, gauss, THU_ORDER_HESSIAN, ROOM, &count, a, x)
    TRY(thu_element_values, space, 0, rule, THU_ORDER_HESSIAN, ROOM, &count, a, x)
    TRY(thu_element_shapes_checked, space, 0, rule, THU_ORDER_HESSIAN, ROOM, ROOM, ROOM, ROOM, &count, a, x, y, z)
    TRY(thu_element_geometry, space, 0, rule, ROOM, x, y, z, NULL, NULL)
    TRY(thu_element_surface, space, 0, rule, ROOM, x, y, z)
    TRY(thu_side_normals, space, 0, rule, ROOM, x)
    thu_rule_free(rule), thu_rule_free(gauss);
}

static void boundaries(void) {
    TRY(thu_tag_elements, space, 0, ROOM, &count, a)
    TRY(thu_boundary_sides, space, 0, ROOM, &count, a, b)
    TRY(thu_line_sides, space, 0, ROOM, &count, a, b)
    TRY(thu_crease_sides, space, ROOM, &count, a, b, NULL)
    TRY(thu_space_sheets, space, &count, ROOM, a)
    TRY(thu_boundary_functions, space, 0, THU_TRACE_VALUE_OR_SLOPE, ROOM, &count, a)
    TRY(thu_boundary_points, space, THU_WHOLE_BOUNDARY, 32, ROOM, &total, x, y)
    OK(thu_boundary_points(space, THU_WHOLE_BOUNDARY, 32, 0, &total, NULL, NULL));
    TRY(thu_boundary_fit, space, THU_WHOLE_BOUNDARY, 32, 50, 50 * total, ones, ROOM, x)
    TRY(thu_load_points, space, THU_WHOLE_BOUNDARY, THU_LOAD_FACES, 2, ROOM, &total, x, y, NULL)
    TRY(thu_load_vector, space, THU_WHOLE_BOUNDARY, THU_LOAD_FACES, 2, 4, 16 * n_elements, ones, ROOM, x)
    TRY(thu_space_ordering, space, ROOM, a)
    OK(thu_boundary_points(space, THU_WHOLE_BOUNDARY, 32, 0, &total, NULL, NULL));
    TRY(thu_support_functions, space, 1, THU_TRACE_VALUE_OR_SLOPE, ROOM, &count, a)
    TRY(thu_support_points, space, 1, 32, ROOM, &total, x, y)
    TRY(thu_support_fit, space, 1, 32, 50, 50 * total, ones, ROOM, x)
}

static void fields(void) {
    TRY(thu_transfer, coarse, space, 3, 3 * n_coarse, ones, ROOM, x)
    TRY(thu_space_carry, space, 3, 3 * n_coarse, ones, ROOM, x)
    TRY(thu_space_kept_functions, space, ROOM, a)
    TRY(thu_space_kept_elements, space, ROOM, a)
    TRY(thu_project_field, space, coarse, 1, n_functions, ones, ROOM, x)
    TRY(thu_prolongation_checked, coarse, space, ROOM, ROOM, &total, longs, a, x)
    TRY(thu_element_origins, coarse, space, ROOM, a, x)
    TRY(thu_quadrature_points, space, 2, ROOM, &total, x, y)
    TRY(thu_project, space, 4, 1, 16 * n_elements, ones, ROOM, x)
    TRY(thu_space_recover, space, 4, 1, 16 * n_elements, ones, ROOM, x)
    TRY(thu_space_estimate, space, 4, 1, 16 * n_elements, ones, ones, NULL, ROOM, x)
    TRY(thu_space_interpolate, space, 4, 1, 16 * n_elements, ones, n_elements, all, ones, ROOM, x)
    TRY(thu_anchors, space, ROOM, a, x, y)
    TRY(thu_evaluate, space, 3, 3 * n_functions, ones, THU_ORDER_VALUE, n_elements, all, ones, ROOM, x)
    TRY(thu_locate, space, n_located, ones, a, x, y)
    TRY(thu_space_locate_each, space, n_located, ones, a, x, y)
}

static void cells(void) {
    thu_cells *made;
    TRY(thu_cells_new, space, THU_BASIS_EQUISPACED, NULL, n_elements, all, &made)
    OK(thu_cells_new(space, THU_BASIS_BERNSTEIN, NULL, 0, NULL, &made));
    TRY(thu_cells_matrix, made, 0, n_elements / 4, ROOM, &total, longs, a, x)
    TRY(thu_cells_points, made, ROOM, x)
    TRY(thu_cells_local_points, made, ROOM, x, y)
    TRY(thu_cells_gather, made, 1, n_functions, ones, ROOM, x)
    TRY(thu_cells_scatter, made, 3, 48 * n_elements, ones, ROOM, x)
    thu_cells_free(made);
}

static void nodes(void) {
    TRY(thu_node_locate, space, n_located, all, a, x, y)
    TRY(thu_node_rows, space, n_located, all, ROOM, ROOM, &total, longs, a, x)
    TRY(thu_node_fit, space, 1, n_points, ones, 1, ROOM, x)
    TRY(thu_space_lumped_mass, space, 4, 16 * n_elements, ones, ROOM, x)
}

/* These take much memory and time for each element, so they get a smaller mesh. */
static void accuracy(const struct polygons *in) {
    thu_options *options;
    OK(thu_mesh_from_polygons_with(mesh_options, 3, in->n_points, in->points, in->n_faces, in->offsets,
                                   in->vertices, &mesh));
    OK(thu_options_new(&options));
    OK(thu_options_set_accuracy(options, 0.02));
    TRY(thu_space_new, mesh, options, &new_space)
    OK(thu_space_new(mesh, NULL, &space));
    TRY(thu_space_bending_error, space, y, ROOM, x)
    TRY(thu_space_refit, space)
    TRY(thu_space_shape_report, space, 0, &count, NULL)
    TRY(thu_space_shape_points, space, ROOM, &total, x, a, b)
    OK(thu_space_shape_points(space, ROOM, &total, x, NULL, NULL));
    for (int64_t k = 0; k < total; ++k) x[3 * k + 2] *= 1.01;
    TRY(thu_space_fit_shape, space, 3 * total, x, y)
}

static void writers(void) {
    thu_fields *results;
    OK(thu_fields_new(&results));
    TRY(thu_fields_add_field, results, "u", 3, 3 * n_functions, ones)
    TRY(thu_fields_add_point_data, results, "q", 4, 1, 16 * n_elements, ones)
    TRY(thu_fields_add_element_data, results, "p", 3, 3 * n_elements, ones)
    OK(thu_fields_add_field(results, "u", 1, n_functions, ones));
    TRY(thu_write_vtu, space, "written", results)
    TRY(thu_write_iga, space, "written", THU_IGA_SURFACE)
    TRY(thu_write_step, coarse, "written", "")
    TRY(thu_write_bext, space, "written", ROOM, a)
}

/* A coarsening that must fit the caller's geometry, and then a field. */
static void after_coarsening(void) {
    OK(thu_control_points(space, ROOM, x));
    OK(thu_set_control_points(space, 3, 3 * n_functions, x));
    TRY(thu_coarsen, space, n_elements / 4, all)
    OK(thu_coarsen(space, n_elements / 4, all));
    TRY(thu_space_carry, space, 3, 3 * n_functions, ones, ROOM, x)
}

int main(int argc, char **argv) {
    CHECK(argc >= 2);
    if (argc > 2) only = argv[2];
    /* The grid is large and cheap for each element. The pleats have creases and only irregular faces. */
    const int is_grid = strcmp(argv[1], "grid") == 0;
    n_located = is_grid ? 40000 : 200;
    const struct polygons input = is_grid ? sheet(360, 4, 0) : sheet(40, 3, 1);
    enum { FILLED = 12000000 };
    all = ARRAY(int32_t, FILLED), a = ARRAY(int32_t, ROOM), b = ARRAY(int32_t, ROOM), longs = ARRAY(int64_t, ROOM);
    ones = ARRAY(double, FILLED), x = ARRAY(double, ROOM), y = ARRAY(double, ROOM), z = ARRAY(double, ROOM);
    CHECK(all && a && b && longs && ones && x && y && z);
    for (int32_t k = 0; k < FILLED; ++k) all[k] = k, ones[k] = 0.75;

    OK(thu_mesh_options_new(&mesh_options));
    OK(thu_mesh_options_set_crease_angle(mesh_options, 30));
    new_meshes(&input);
    const struct polygons triangles = sheet(is_grid ? 200 : 40, 3, !is_grid);
    pairing(&triangles);
    OK(thu_mesh_from_polygons_with(mesh_options, 3, input.n_points, input.points, input.n_faces, input.offsets,
                                   input.vertices, &mesh));
    OK(thu_mesh_size(mesh, NULL, &n_points, &n_quads));
    tags();
    mesh_arrays();

    OK(thu_space_new(mesh, NULL, &coarse));
    OK(thu_space_size(coarse, NULL, &n_elements, &n_coarse, NULL));
    OK(thu_space_clone(coarse, &space));
    OK(thu_refine(space, n_elements / 8, all));
    OK(thu_space_size(space, NULL, &n_elements, &n_functions, NULL));
    new_spaces();
    changes();
    structure();
    rules();
    boundaries();
    fields();
    cells();
    nodes();
    writers();
    after_coarsening();

    const struct polygons smaller = is_grid ? sheet(100, 4, 0) : sheet(12, 3, 1);
    accuracy(&smaller);
    return failures != 0;
}
