/* Makes every call that released/tour.c does not, and prints each result, reals as their bits. Its twins,
 * cpp/tour.cpp and fortran/tour.f90, must print the same. Every array has its exact size, so that valgrind
 * sees any overrun. Usage: tour MESH */
#include <inttypes.h>

#include "../../c/support.h"

/* Arrays last until the tour ends. */
static void *arrays[10000];
static int n_arrays;

static void *array(int64_t count, size_t size) {
    CHECK(n_arrays < 10000);
    return arrays[n_arrays++] = malloc((size_t)count * size);
}

static int32_t *ints(int64_t count) { return array(count, sizeof(int32_t)); }
static int64_t *longs(int64_t count) { return array(count, sizeof(int64_t)); }
static double *reals(int64_t count) { return array(count, sizeof(double)); }

static double *ramp(int64_t count) {
    double *values = reals(count);
    for (int64_t k = 0; k < count; k++) values[k] = (double)(k * 7 % 13 + 1) / 16;
    return values;
}

static void put(const char *label, int64_t value) { printf("%s %" PRId64 "\n", label, value); }

static void put_ints(const char *label, const int32_t *values, int64_t count) {
    for (int64_t k = 0; k < count; k++) put(label, values[k]);
}

static void put_longs(const char *label, const int64_t *values, int64_t count) {
    for (int64_t k = 0; k < count; k++) put(label, values[k]);
}

static void put_reals(const char *label, const double *values, int64_t count) {
    put_longs(label, memcpy(longs(count), values, (size_t)count * sizeof *values), count);
}

static int32_t n, *a, *b;
static double *x;

/* Calls that end in one list of ids, or in two. An empty list would compare nothing. */
#define LIST(call, ...)                                                                       \
    (OK(thu_##call(__VA_ARGS__, 0, &n, NULL)), OK(thu_##call(__VA_ARGS__, n, &n, a = ints(n))), \
     CHECK(n > 0), put_ints(#call, a, n))
#define LISTS(call, ...)                                                                                         \
    (OK(thu_##call(__VA_ARGS__, 0, &n, NULL, NULL)), OK(thu_##call(__VA_ARGS__, n, &n, a = ints(n), b = ints(n))), \
     CHECK(n > 0), put_ints(#call, a, n), put_ints(#call, b, n))
/* A call that ends in an array of reals whose length is known. */
#define REALS(length, call, ...) \
    (OK(thu_##call(__VA_ARGS__, length, x = reals(length))), put_reals(#call, x, length))

static void show_mesh(thu_mesh *mesh) {
    int32_t dim, n_points, n_quads;
    OK(thu_mesh_size(mesh, &dim, &n_points, &n_quads));
    REALS(dim * n_points, mesh_points, mesh);
    OK(thu_mesh_quads(mesh, 4 * n_quads, a = ints(4 * n_quads)));
    put_ints("mesh_quads", a, 4 * n_quads);
    for (int32_t repair = THU_REPAIR_WELDED_POINTS; repair <= THU_REPAIR_LEFT_OUT_OTHERS; repair++) {
        OK(thu_mesh_repair_count(mesh, repair, &n));
        put("mesh_repair_count", n);
    }
    thu_mesh_free(mesh);
}

static void meshes(const char *path) {
    /* An upright quad and a triangle that meet in a seam, and the middle of the quad's lower side. */
    const double points[] = {0, 5, 0, 1, 5, 0, 1, 5, 1, 0, 5, 1, 0.5, 5, -0.125, 1, 5, 0, 2, 5, 0.5, 1, 5, 1};
    thu_mesh_options *options;
    thu_mesh *mesh;
    OK(thu_mesh_options_new(&options));
    OK(thu_mesh_options_set_weld(options, 1e-9));
    OK(thu_mesh_options_set_flatten(options, 1));
    OK(thu_mesh_options_add_midsides(options, 1, (int32_t[]){0, 1, 4}));
    OK(thu_mesh_options_add_creases(options, 1, (int32_t[]){1, 2}));
    OK(thu_mesh_from_polygons_with(options, 3, 8, points, 2, (int64_t[]){0, 4, 7}, (int32_t[]){0, 1, 2, 3, 5, 6, 7},
                                   &mesh));
    show_mesh(mesh);
    thu_mesh_options_free(options);

    OK(thu_mesh_options_new(&options));
    OK(thu_mesh_options_set_skip_solids(options, 1));
    OK(thu_mesh_options_add_crease_tag(options, "web"));
    OK(thu_mesh_read_with(options, path, &mesh));
    show_mesh(mesh);
    OK(thu_mesh_options_select_tag(options, "web"));
    OK(thu_mesh_read_with(options, path, &mesh));
    show_mesh(mesh);
    thu_mesh_options_free(options);
}

static int32_t n_elements, n_functions;

static void show_size(const thu_space *space) {
    OK(thu_space_size(space, NULL, &n_elements, &n_functions, NULL));
    put_ints("space_size", (int32_t[]){n_elements, n_functions}, 2);
}

/* A warped plate of 2 x 2 quads with a rib up to its middle, where the crease runs on. Tag 0 has two points
   and a line across the plate. */
static thu_mesh *ribbed_plate(void) {
    const double points[] = {0, 0, 0, 1, 0, 0, 2, 0, 0, 0, 1, 0.125, 1, 1, 0, 2, 1, 0,
                             0, 2, 0, 1, 2, 0, 2, 2, 0, 1, 0, 1,     1, 1, 1};
    const int32_t quads[] = {0, 1, 4, 3, 1, 2, 5, 4, 3, 4, 7, 6, 4, 5, 8, 7, 1, 4, 10, 9};
    thu_mesh_options *options;
    thu_mesh *mesh;
    OK(thu_mesh_options_new(&options));
    OK(thu_mesh_options_set_crease_angle(options, 40));
    OK(thu_mesh_new_with(options, 3, 11, points, 5, quads, &mesh));
    thu_mesh_options_free(options);
    OK(thu_mesh_add_tag(mesh, "line", 0, NULL, 0, NULL, NULL));
    OK(thu_mesh_extend_tag(mesh, 0, 2, (int32_t[]){10, 2}, 2, (int32_t[]){3, 4, 4, 5}));
    LIST(mesh_tag_points, mesh, 0);
    LISTS(mesh_tag_inner_edges, mesh, 0);
    return mesh;
}

static void show_cells(thu_cells *cells) {
    int32_t dim, n_cells;
    int64_t entries, *offsets = longs(16 * 2 + 1);
    OK(thu_cells_size(cells, &dim, &n_cells, &n));
    put_ints("cells_size", (int32_t[]){dim, n_cells, n}, 3);
    OK(thu_cells_extraction(cells, 1, 0, &n, NULL, NULL));
    OK(thu_cells_extraction(cells, 1, n, &n, a = ints(n), x = reals(16 * n)));
    put_ints("cells_extraction", a, n), put_reals("cells_extraction", x, 16 * n);
    OK(thu_cells_matrix(cells, 1, 2, 0, &entries, NULL, NULL, NULL));
    OK(thu_cells_matrix(cells, 1, 2, entries, NULL, offsets, a = ints(entries), x = reals(entries)));
    put_longs("cells_matrix", offsets, 16 * 2 + 1);
    put_ints("cells_matrix", a, entries), put_reals("cells_matrix", x, entries);
    REALS(dim * 16 * n_cells, cells_points, cells);
    double *origins = reals(dim * n_cells);
    OK(thu_cells_local_points(cells, n_cells, origins, x = reals(dim * 16 * n_cells)));
    put_reals("cells_local_points", origins, dim * n_cells), put_reals("cells_local_points", x, dim * 16 * n_cells);
    for (int32_t c = 1; c <= 2; c++) {
        REALS(c * 16 * n_cells, cells_gather, cells, c, c * n_functions, ramp(c * n_functions));
        REALS(c * n_functions, cells_scatter, cells, c, c * 16 * n_cells, ramp(c * 16 * n_cells));
    }
    thu_cells_free(cells);
}

static void cells(const thu_space *space) {
    int32_t nodes[16];
    thu_cells *made;
    for (int32_t k = 0; k < 16; k++) nodes[k] = (5 * k + 3) % 16;
    OK(thu_cells_new(space, THU_BASIS_BERNSTEIN, NULL, 0, NULL, &made));
    show_cells(made);
    OK(thu_cells_new(space, THU_BASIS_GAUSS_LOBATTO, nodes, 3, (int32_t[]){4, 0, 7}, &made));
    show_cells(made);
    OK(thu_cells_new(space, THU_BASIS_EQUISPACED, NULL, 0, nodes, &made));
    OK(thu_cells_size(made, NULL, &n, NULL));
    put("no_cells", n);
    thu_cells_free(made);
    LISTS(hanging_sides, space);
}

static void creases(const thu_space *space) {
    int32_t count, n_sheets;
    OK(thu_crease_sides(space, 0, &count, NULL, NULL, NULL));
    int32_t *elements = ints(count), *sides = ints(count);
    OK(thu_crease_sides(space, count, NULL, elements, sides, a = ints(count)));
    put_ints("crease_sides", elements, count), put_ints("crease_sides", sides, count);
    put_ints("crease_sides", a, count);
    for (int32_t k = 0; k < count; k++) {
        OK(thu_element_mates(space, elements[k], sides[k], 0, &n, NULL, NULL, NULL));
        OK(thu_element_mates(space, elements[k], sides[k], n, NULL, a = ints(n), b = ints(n), x = reals(4 * n)));
        put_ints("element_mates", a, n), put_ints("element_mates", b, n), put_reals("element_mates", x, 4 * n);
    }
    OK(thu_space_sheets(space, &n_sheets, n_elements, a = ints(n_elements)));
    put("space_sheets", n_sheets), put_ints("space_sheets", a, n_elements);
    LISTS(line_sides, space, 0);
}

/* What the last refinement or coarsening did. */
static void show_step(const thu_space *space) {
    const int32_t n_before = n_functions;
    show_size(space);
    for (int32_t c = 1; c <= 2; c++) REALS(c * n_functions, space_carry, space, c, c * n_before, ramp(c * n_before));
    OK(thu_space_kept_functions(space, n_functions, a = ints(n_functions)));
    put_ints("space_kept_functions", a, n_functions);
    OK(thu_space_kept_elements(space, n_elements, a = ints(n_elements)));
    put_ints("space_kept_elements", a, n_elements);
}

static void nodes(const thu_space *space) {
    const int32_t points[] = {10, 4, 2};
    int64_t entries, *offsets = longs(4);
    double *distances = reals(3);
    OK(thu_node_locate(space, 3, points, a = ints(3), x = reals(6), distances));
    put_ints("node_locate", a, 3), put_reals("node_locate", x, 6), put_reals("node_locate", distances, 3);
    OK(thu_node_rows(space, 3, points, 0, 0, &entries, NULL, NULL, NULL));
    OK(thu_node_rows(space, 3, points, 4, entries, NULL, offsets, a = ints(entries), x = reals(entries)));
    put_longs("node_rows", offsets, 4), put_ints("node_rows", a, entries), put_reals("node_rows", x, entries);
    for (int32_t c = 1; c <= 2; c++) REALS(c * n_functions, node_fit, space, c, c * 11, ramp(c * 11), c - 1);
    REALS(n_functions, space_lumped_mass, space, 4, 0, NULL);
    REALS(n_functions, space_lumped_mass, space, 5, 25 * n_elements, ramp(25 * n_elements));
}

static void show_geometry(const thu_space *space) {
    double total;
    show_size(space);
    REALS(3 * n_functions, control_points, space);
    OK(thu_space_bending_error(space, &total, n_elements, x = reals(n_elements)));
    put_reals("space_bending_error", &total, 1), put_reals("space_bending_error", x, n_elements);
}

static void accuracy(const thu_mesh *mesh) {
    thu_options *options;
    thu_space *space;
    OK(thu_options_new(&options));
    OK(thu_options_set_accuracy(options, 0.25));
    OK(thu_space_new(mesh, options, &space));
    thu_options_free(options);
    show_geometry(space);
    OK(thu_refine(space, 1, (int32_t[]){0}));
    OK(thu_space_refit(space));
    show_geometry(space);

    int64_t count;
    OK(thu_space_shape_points(space, 0, &count, NULL, NULL, NULL));
    OK(thu_space_shape_points(space, count, NULL, x = reals(3 * count), a = ints(count), b = ints(count)));
    put_reals("space_shape_points", x, 3 * count);
    put_ints("space_shape_points", a, count), put_ints("space_shape_points", b, count);
    double distance;
    for (int64_t k = 0; k < count; k++) x[3 * k + 2] *= 0.96875;
    OK(thu_space_fit_shape(space, 3 * count, x, &distance));
    put_reals("space_fit_shape", &distance, 1);
    show_geometry(space);
    thu_space_free(space);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    meshes(argv[1]);

    thu_mesh *mesh = ribbed_plate();
    thu_space *space;
    OK(thu_space_new(mesh, NULL, &space));
    OK(thu_refine_uniform(space));
    show_size(space);
    OK(thu_refine(space, 6, (int32_t[]){0, 1, 2, 3, 5, 17}));
    show_step(space);
    creases(space);
    cells(space);
    nodes(space);
    a = ints(16);
    for (int32_t e = 0; e < 16; e++) a[e] = e;
    OK(thu_coarsen(space, 16, a));
    show_step(space);
    accuracy(mesh);

    thu_space_free(space);
    thu_mesh_free(mesh);
    while (n_arrays > 0) free(arrays[--n_arrays]);
    return 0;
}
