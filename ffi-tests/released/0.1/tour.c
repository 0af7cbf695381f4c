/* Makes every call of thu.h and prints each result, reals as their bits. Its twins, cpp/tour.cpp and
 * fortran/tour.f90, must print the same and write the same files. Usage: tour MESH */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "thu.h"

#define OK(call) ok(call, #call)
#define ROOM 1000000

static int32_t n, a[ROOM], b[ROOM];
static int64_t total, longs[ROOM];
static double ramp[ROOM], x[5][ROOM];
static char text[1000];

static void ok(thu_status status, const char *call) {
    if (status == THU_OK) return;
    thu_last_error(sizeof text, text);
    fprintf(stderr, "%s: %s\n", call, text);
    exit(1);
}

static void put(const char *label, int64_t value) { printf("%s %" PRId64 "\n", label, value); }

static void put_ints(const char *label, const int32_t *values, int64_t count) {
    for (int64_t k = 0; k < count; k++) put(label, values[k]);
}

static void put_longs(const char *label, int64_t count) {
    for (int64_t k = 0; k < count; k++) put(label, longs[k]);
}

static void put_reals(const char *label, const double *values, int64_t count) {
    memcpy(longs, values, (size_t)count * sizeof *values);
    put_longs(label, count);
}

/* Calls that end in one list of ids, or in two. */
#define LIST(call, ...) (OK(thu_##call(__VA_ARGS__, ROOM, &n, a)), put_ints(#call, a, n))
#define LISTS(call, ...)                                                                                     \
    (OK(thu_##call(__VA_ARGS__, ROOM, &n, a, b)), put_ints(#call, a, n), put_ints(#call, b, n))

static void show_mesh(thu_mesh *mesh) {
    int32_t dim, n_points, n_quads, n_input_points, n_input_faces, n_tags;
    OK(thu_mesh_size(mesh, &dim, &n_points, &n_quads));
    OK(thu_mesh_input_size(mesh, &n_input_points, &n_input_faces));
    put_ints("mesh_size", (int32_t[]){dim, n_points, n_quads, n_input_points, n_input_faces}, 5);
    OK(thu_mesh_points(mesh, ROOM, x[0]));
    put_reals("mesh_points", x[0], dim * n_points);
    OK(thu_mesh_quads(mesh, ROOM, a));
    put_ints("mesh_quads", a, 4 * n_quads);
    for (int32_t repair = THU_REPAIR_FLIPPED_FACES; repair <= THU_REPAIR_SEAM_EDGES; repair++) {
        OK(thu_mesh_repair_count(mesh, repair, &n));
        put("mesh_repair_count", n);
    }
    OK(thu_mesh_repair_report(mesh, sizeof text, NULL, text));
    printf("[%s]\n", text);
    LISTS(mesh_seams, mesh);
    OK(thu_mesh_input_faces(mesh, ROOM, a));
    put_ints("mesh_input_faces", a, n_quads);
    OK(thu_mesh_input_points(mesh, ROOM, a));
    put_ints("mesh_input_points", a, n_points);
    OK(thu_mesh_points_of_input(mesh, ROOM, a));
    put_ints("mesh_points_of_input", a, n_input_points);
    LIST(mesh_quads_of_input, mesh, 1);
    OK(thu_mesh_node_ids(mesh, ROOM, longs));
    put_longs("mesh_node_ids", n_points);
    OK(thu_mesh_element_ids(mesh, ROOM, longs));
    put_longs("mesh_element_ids", n_quads);
    OK(thu_mesh_tag_count(mesh, &n_tags));
    for (int32_t tag = 0; tag < n_tags; tag++) {
        OK(thu_mesh_tag_name(mesh, tag, sizeof text, NULL, text));
        OK(thu_mesh_find_tag(mesh, text, &n));
        put(text, n);
        LIST(mesh_tag_faces, mesh, tag);
        LISTS(mesh_tag_edges, mesh, tag);
    }
    thu_mesh_free(mesh);
}

static void meshes(const char *path) {
    /* A quad and a clockwise triangle that meet in a seam, and a point of neither. */
    const double points[] = {0, 0, 1, 0, 1, 1, 0, 1, 9, 9, 1, 0, 2, 0.5, 1, 1};
    const int64_t offsets[] = {0, 4, 7};
    const int32_t vertices[] = {0, 1, 2, 3, 5, 7, 6};
    thu_mesh *mesh;
    for (int32_t weld = 0; weld < 2; weld++) {
        OK(thu_mesh_from_polygons(2, 8, points, 2, offsets, vertices, weld, 1e-9, &mesh));
        show_mesh(mesh);
    }
    OK(thu_mesh_read(path, &mesh));
    OK(thu_mesh_find_node(mesh, 17, &n));
    put("mesh_find_node", n);
    LIST(mesh_find_element, mesh, 15);
    show_mesh(mesh);
    OK(thu_mesh_read_welded(path, 1e-9, &mesh));
    show_mesh(mesh);
}

static void show_rule(thu_rule *rule) {
    OK(thu_rule_size(rule, &n));
    put("rule_size", n);
    OK(thu_rule_points(rule, n, x[0], x[1]));
    put_reals("rule_points", x[0], 2 * n);
    put_reals("rule_points", x[1], n);
    thu_rule_free(rule);
}

static void rules(void) {
    thu_rule *rule;
    OK(thu_rule_gauss_side(1, 3, 0.75, 0.25, &rule));
    show_rule(rule);
    for (int weighted = 0; weighted < 2; weighted++) {
        OK(thu_rule_new(3, ramp, weighted ? ramp + 1 : NULL, &rule));
        show_rule(rule);
        OK(thu_rule_new_side(3, 3, ramp, weighted ? ramp + 1 : NULL, &rule));
        show_rule(rule);
    }
}

static int32_t dim, n_elements, n_functions;

/* Also sets the sizes above. */
static void show_space(const thu_space *space) {
    OK(thu_space_size(space, &dim, &n_elements, &n_functions, &n));
    put_ints("space_size", (int32_t[]){dim, n_elements, n_functions, n}, 4);
    OK(thu_space_revision(space, &longs[0]));
    OK(thu_space_checksum(space, &longs[1]));
    put_longs("revision_and_checksum", 2);
    OK(thu_last_report(space, &a[0], &a[1], &a[2], &a[3]));
    put_ints("last_report", a, 4);
}

/* Five quads around one vertex. */
static thu_space *star(void) {
    const double points[] = {0,  0,    2,    0,     0.5, 2,    -1.5, 1.25,  -1.5, -1.25, 0.5,
                             -2, 1.75, 1.75, -0.75, 2.5, -2.5, 0,    -0.75, -2.5, 1.75,  -1.75};
    const int32_t quads[] = {0, 1, 6, 2, 0, 2, 7, 3, 0, 3, 8, 4, 0, 4, 9, 5, 0, 5, 10, 1};
    thu_mesh *mesh;
    thu_options *options;
    thu_space *space;
    OK(thu_mesh_new(2, 11, points, 5, quads, &mesh));
    OK(thu_mesh_add_tag(mesh, "inside", 2, (int32_t[]){1, 3}, 0, NULL, &a[0]));
    OK(thu_mesh_add_tag(mesh, "rim", 0, NULL, 2, (int32_t[]){1, 6, 2, 6}, &a[1]));
    put_ints("mesh_add_tag", a, 2);
    OK(thu_space_new(mesh, NULL, &space));
    show_space(space);
    thu_space_free(space);

    OK(thu_options_new(&options));
    OK(thu_options_set_beta(options, 0.375));
    OK(thu_options_set_corner_angle(options, 50));
    OK(thu_options_set_corner(options, 1, 1));
    OK(thu_options_set_geometry(options, THU_GEOMETRY_INTERPOLATE));
    OK(thu_options_set_grading(options, 4));
    OK(thu_options_set_max_elements(options, 5000));
    OK(thu_options_set_threads(options, 2));
    OK(thu_space_new(mesh, options, &space));
    thu_options_free(options);
    thu_mesh_free(mesh);
    OK(thu_space_set_threads(space, 1));
    OK(thu_space_set_vector_code(space, 0));
    OK(thu_space_mesh(space, &mesh));
    show_mesh(mesh);
    return space;
}

static void adapt(thu_space *space) {
    OK(thu_refine_vertices(space, 1, (int32_t[]){0}));
    show_space(space);
    OK(thu_refine(space, 3, (int32_t[]){3, 40, 3}));
    show_space(space);
    OK(thu_refine_rings(space, 1, (int32_t[]){70}, (int32_t[]){2}));
    show_space(space);
    OK(thu_refine_rings(space, 1, (int32_t[]){30}, NULL));
    show_space(space);
    OK(thu_refine_supports(space, 1, (int32_t[]){4}));
    show_space(space);
    OK(thu_space_check(space));
    LIST(extraordinary_vertices, space);
    LIST(mark_dorfler, 20, ramp, 0.5);
}

static void operators(const thu_space *space) {
    for (int32_t e = 0; e < n_elements; e++) {
        OK(thu_element_extraction(space, e, ROOM / 16, &n, a, x[0]));
        put("element_functions", n);
        put_ints("element_extraction", a, n);
        put_reals("element_extraction", x[0], 16 * n);
        OK(thu_element_address(space, e, &a[0], &a[1], &a[2], &a[3], &a[4]));
        OK(thu_element_kind(space, e, &a[5]));
        put_ints("element_address_and_kind", a, 6);
        OK(thu_element_neighbours(space, e, e % 4, ROOM / 4, &n, a, b, x[0]));
        put_ints("element_neighbours", a, n);
        put_ints("element_neighbours", b, n);
        put_reals("element_neighbours", x[0], 4 * n);
    }
    for (int32_t f = 0; f < n_functions; f += 7) {
        OK(thu_function_info(space, f, &a[0], &a[1]));
        put_ints("function_info", a, 2);
        LIST(function_support, space, f);
    }
    OK(thu_sparsity(space, 2, ROOM, &total, longs, a));
    put_longs("sparsity", 2 * n_functions + 1);
    put_ints("sparsity", a, total);
    OK(thu_range_extraction(space, 2, 3, ROOM / 16, &total, longs, a, x[0]));
    put_longs("range_extraction", 4);
    put_ints("range_extraction", a, total);
    put_reals("range_extraction", x[0], 16 * total);
    OK(thu_distinct_operators(space, ROOM, &n, a, b));
    put_ints("distinct_operators", a, n);
    put_ints("distinct_operators", b, n_elements);
    OK(thu_colouring(space, ROOM, &n, a));
    put("n_colours", n);
    put_ints("colouring", a, n_elements);
}

static void shapes(const thu_space *space) {
    const int32_t derivatives[2][3] = {{1, 3, 6}, {1, 4, 10}}, q = 4;
    thu_rule *rule, *side;
    OK(thu_rule_gauss(2, &rule));
    OK(thu_rule_gauss_side(2, 3, 0, 1, &side));
    for (int32_t e = 0; e < n_elements; e += 19) {
        const int32_t order = e % 3;
        OK(thu_element_values(space, e, rule, order, 1000, &n, a, x[0]));
        put_ints("element_values", a, n);
        put_reals("element_values", x[0], n * derivatives[0][order] * q);
        OK(thu_element_shapes(space, e, rule, order, 1000, &n, a, x[0], x[1], x[2]));
        put_ints("element_shapes", a, n);
        put_reals("element_shapes", x[0], n * derivatives[dim - 2][order] * q);
        put_reals("element_shapes", x[1], dim * q);
        put_reals("element_shapes", x[2], q);
        OK(thu_element_geometry(space, e, rule, q, x[0], x[1], x[2], x[3], x[4]));
        for (int k = 0; k < 5; k++) put_reals("element_geometry", x[k], k < 3 ? (k + 1) * dim * q : q);
        OK(thu_element_surface(space, e, rule, q, x[0], x[1], x[2]));
        for (int k = 0; k < 3; k++) put_reals("element_surface", x[k], 3 * q);
        OK(thu_side_normals(space, e, side, 3, x[0]));
        put_reals("side_normals", x[0], dim * 3);
    }
    thu_rule_free(rule);
    thu_rule_free(side);
}

static void boundary(const thu_space *space, int32_t tag) {
    LISTS(boundary_sides, space, tag);
    LIST(boundary_functions, space, tag, THU_TRACE_VALUE);
    LIST(boundary_functions, space, tag, THU_TRACE_VALUE_OR_SLOPE);
    OK(thu_boundary_points(space, tag, 4, ROOM / 3, &total, x[0], x[1]));
    put_reals("boundary_points", x[0], dim * total);
    put_reals("boundary_points", x[1], total);
    for (int32_t c = 1; c <= 2; c++) {
        memcpy(x[0], ramp, sizeof ramp);
        OK(thu_boundary_fit(space, tag, 4, c, c * total, ramp, ROOM, x[0]));
        put_reals("boundary_fit", x[0], c * n_functions);
    }
}

static void fields(const thu_space *coarse, const thu_space *space) {
    int32_t n_coarse;
    OK(thu_space_size(coarse, NULL, NULL, &n_coarse, NULL));
    OK(thu_prolongation(coarse, space, ROOM, &total, longs, a, x[0]));
    put_longs("prolongation", n_functions + 1);
    put_ints("prolongation", a, total);
    put_reals("prolongation", x[0], total);
    OK(thu_element_origins(coarse, space, n_elements, a, x[0]));
    put_ints("element_origins", a, n_elements);
    put_reals("element_origins", x[0], 3 * n_elements);
    OK(thu_anchors(space, n_functions, a, x[0], x[1]));
    put_ints("anchors", a, n_functions);
    put_reals("anchors", x[0], 2 * n_functions);
    put_reals("anchors", x[1], dim * n_functions);
    OK(thu_locate(space, 3, (double[]){0.5, 0.25, -1, 1, 7, 7}, a, x[0], x[1]));
    put_ints("locate", a, 3);
    put_reals("locate", x[0], 6);
    put_reals("locate", x[1], 3);
    OK(thu_quadrature_points(space, 4, ROOM / 3, &total, x[0], x[1]));
    put_reals("quadrature_points", x[0], dim * total);
    put_reals("quadrature_points", x[1], total);
    for (int32_t c = 1; c <= 2; c++) {
        OK(thu_transfer(coarse, space, c, c * n_coarse, ramp, ROOM, x[0]));
        put_reals("transfer", x[0], c * n_functions);
        OK(thu_project_field(space, coarse, c, c * n_functions, ramp, ROOM, x[0]));
        put_reals("project_field", x[0], c * n_coarse);
        OK(thu_project(space, 4, c, c * total, ramp, ROOM, x[0]));
        put_reals("project", x[0], c * n_functions);
        OK(thu_evaluate(space, c, c * n_functions, ramp, THU_ORDER_GRADIENT, 2, (int32_t[]){9, 0}, ramp, ROOM,
                        x[0]));
        put_reals("evaluate", x[0], 2 * c * 3);
    }
}

static void show_partition(thu_partition *partition) {
    LIST(partition_parts, partition);
    LIST(partition_rows, partition);
    OK(thu_partition_range(partition, 1, &a[0], &a[1]));
    put_ints("partition_range", a, 2);
    LIST(partition_elements, partition, 1);
    LIST(partition_owned, partition, 1);
    LIST(partition_ghosts, partition, 1);
    LISTS(partition_row_lengths, partition, 1);
    thu_partition_free(partition);
}

static void partitions(const thu_space *space) {
    thu_partition *partition;
    OK(thu_partition_new(space, 3, 0, NULL, &partition));
    show_partition(partition);
    OK(thu_partition_new(space, 3, n_elements, ramp, &partition));
    show_partition(partition);
    for (int32_t e = 0; e < n_elements; e++) a[e] = e / 10 % 2;
    OK(thu_partition_from_parts(space, 2, n_elements, a, &partition));
    show_partition(partition);
}

static void files(const thu_space *space) {
    static uint8_t bytes[ROOM];
    thu_fields *results;
    thu_space *loaded;
    OK(thu_fields_new(&results));
    OK(thu_fields_add_field(results, "u", 1, n_functions, ramp));
    OK(thu_fields_add_field(results, "v", 2, 2 * n_functions, ramp));
    OK(thu_fields_add_element_data(results, "p", 1, n_elements, ramp));
    OK(thu_fields_add_element_data(results, "q", 3, 3 * n_elements, ramp));
    OK(thu_write_vtu(space, "results.vtu", results));
    thu_fields_free(results);
    OK(thu_write_vtu(space, "bare.vtu", NULL));
    OK(thu_write_iga(space, "space.iga", THU_IGA_SURFACE));
    OK(thu_write_bext(space, "space.bext", ROOM, a));
    put_ints("write_bext", a, n_elements);
    OK(thu_space_save(space, "space.thu"));
    OK(thu_space_load("space.thu", &loaded));
    show_space(loaded);
    thu_space_free(loaded);
    OK(thu_space_save_buffer(space, ROOM, &total, bytes));
    put("space_save_buffer", total);
    OK(thu_space_load_buffer(total, bytes, &loaded));
    show_space(loaded);
    thu_space_free(loaded);
}

/* Lifts the space to a saddle, and then crumples it. */
static void move(thu_space *space) {
    OK(thu_control_points(space, ROOM, x[0]));
    for (int32_t f = 0; f < n_functions; f++)
        memcpy(&x[1][3 * f], (double[]){x[0][2 * f], x[0][2 * f + 1], x[0][2 * f] * x[0][2 * f + 1]}, 24);
    OK(thu_set_control_points(space, 3, 3 * n_functions, x[1]));
    show_space(space);
    shapes(space);
    OK(thu_set_control_points(space, 2, 2 * n_functions, ramp));
    LIST(folded_elements, space);
}

int main(int argc, char **argv) {
    thu_space *space, *coarse;
    if (argc != 2) return 2;
    for (int k = 0; k < ROOM; k++) ramp[k] = (k * 7 % 13 + 1) / 16.0;
    OK(thu_version(&a[0], &a[1], &a[2]));
    put_ints("version", a, 3);
    /* The repair report names a face, and Fortran always counts from 1. */
    OK(thu_set_message_base(1, &n));
    OK(thu_set_last_error("a message"));
    thu_last_error(sizeof text, text);
    put(text, n);
    meshes(argv[1]);
    rules();

    space = star();
    OK(thu_refine_uniform(space));
    OK(thu_refine_uniform(space));
    OK(thu_space_clone(space, &coarse));
    adapt(space);
    operators(space);
    shapes(space);
    LIST(tag_elements, space, 0);
    boundary(space, 1);
    boundary(space, THU_WHOLE_BOUNDARY);
    fields(coarse, space);
    partitions(space);
    files(space);
    move(space);

    show_space(coarse);
    for (int32_t e = 0; e < n_elements; e++) a[e] = e;
    OK(thu_coarsen(coarse, n_elements, a));
    show_space(coarse);
    thu_space_free(coarse);
    thu_space_free(space);
    return 0;
}
