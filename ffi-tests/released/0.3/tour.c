/* Makes every call that the released tours do not, and prints each result, reals as their bits. Its twins,
 * cpp/tour.cpp and fortran/tour.f90, must print the same. Every array has its exact size, so that valgrind
 * sees any overrun. */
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
    put_longs(label, memcpy(array(count, sizeof(int64_t)), values, (size_t)count * sizeof *values), count);
}

static int32_t n, *a;
static double *x;

/* A call that ends in a list of ids. An empty list would compare nothing. */
#define LIST(call, ...)                                                                       \
    (OK(thu_##call(__VA_ARGS__, 0, &n, NULL)), OK(thu_##call(__VA_ARGS__, n, &n, a = ints(n))), \
     CHECK(n > 0), put_ints(#call, a, n))
/* A call that ends in an array of reals whose length is known. */
#define REALS(length, call, ...) \
    (OK(thu_##call(__VA_ARGS__, length, x = reals(length))), put_reals(#call, x, length))

/* An arched plate of 4 x 2 quads with a rib across it. Tag 0 has the rib's joint and a corner. */
static thu_mesh *ribbed_arch(void) {
    const double heights[] = {0, 0.375, 0.5, 0.375, 0};
    double points[3 * 18];
    int32_t quads[4 * 10];
    for (int32_t p = 0; p < 18; p++) {
        const double place[] = {p < 15 ? p % 5 : 2, p < 15 ? p / 5 : p - 15, p < 15 ? heights[p % 5] : 1.5};
        memcpy(&points[3 * p], place, sizeof place);
    }
    for (int32_t q = 0; q < 8; q++)
        memcpy(&quads[4 * q], (int32_t[]){q + q / 4, q + q / 4 + 1, q + q / 4 + 6, q + q / 4 + 5}, 4 * sizeof *quads);
    memcpy(&quads[4 * 8], (int32_t[]){2, 7, 16, 15, 7, 12, 17, 16}, 8 * sizeof *quads);
    thu_mesh_options *options;
    thu_mesh *mesh;
    OK(thu_mesh_options_new(&options));
    OK(thu_mesh_options_set_crease_angle(options, 40));
    OK(thu_mesh_new_with(options, 3, 18, points, 10, quads, &mesh));
    thu_mesh_options_free(options);
    OK(thu_mesh_add_tag(mesh, "support", 0, NULL, 0, NULL, NULL));
    OK(thu_mesh_extend_tag(mesh, 0, 1, (int32_t[]){0}, 2, (int32_t[]){2, 7, 7, 12}));
    return mesh;
}

static int32_t n_elements, n_functions;

static void supports(const thu_space *space) {
    int64_t count;
    LIST(support_functions, space, 0, THU_TRACE_VALUE_OR_SLOPE);
    OK(thu_support_points(space, 0, 4, 0, &count, NULL, NULL));
    double *weights = reals(count);
    OK(thu_support_points(space, 0, 4, count, NULL, x = reals(3 * count), weights));
    put_reals("support_points", x, 3 * count), put_reals("support_points", weights, count);
    for (int32_t c = 1; c <= 2; c++) {
        OK(thu_support_fit(space, 0, 4, c, c * count, ramp(c * count), c * n_functions, x = ramp(c * n_functions)));
        put_reals("support_fit", x, c * n_functions);
    }
}

static void locations(const thu_space *space) {
    const double points[] = {1, 1, 1, 1.5e308, 1.5e308, 0, 3, 0.5, 0};
    double *distances = reals(3);
    OK(thu_space_locate_each(space, 3, points, a = ints(3), x = reals(6), distances));
    CHECK(a[1] == -1);
    put_ints("space_locate_each", a, 3), put_reals("space_locate_each", x, 6);
    put_reals("space_locate_each", distances, 3);
}

static void recovery(const thu_space *space) {
    thu_fields *fields;
    OK(thu_fields_new(&fields));
    for (int32_t c = 1; c <= 2; c++) {
        const int64_t length = c * 16 * n_elements;
        const double *values = ramp(length), *metric = c == 1 ? NULL : (double[]){2, 1, 1, 3};
        REALS(length, space_recover, space, 4, c, length, values);
        const double *recovered = x;
        REALS(n_elements, space_estimate, space, 4, c, length, values, recovered, metric);
        REALS(2 * c, space_interpolate, space, 4, c, length, values, 2, (int32_t[]){3, 0}, (double[]){0, 0.25, 1, 0.5});
        OK(thu_fields_add_point_data(fields, c == 1 ? "a" : "b", 4, c, length, values));
    }
    OK(thu_write_vtu(space, "recovered.vtu", fields));
    thu_fields_free(fields);
}

static void loads(const thu_space *space) {
    int64_t count;
    OK(thu_load_points(space, 0, THU_LOAD_LINES, 3, 0, &count, NULL, NULL, NULL));
    double *weights = reals(count), *normals = reals(3 * count);
    OK(thu_load_points(space, 0, THU_LOAD_LINES, 3, count, NULL, x = reals(3 * count), weights, normals));
    put_reals("load_points", x, 3 * count), put_reals("load_points", weights, count);
    put_reals("load_points", normals, 3 * count);
    REALS(n_functions, load_vector, space, THU_WHOLE_BOUNDARY, THU_LOAD_FACES, 1, 1, n_elements, ramp(n_elements));
    REALS(3 * n_functions, load_vector, space, 0, THU_LOAD_LINES, 3, 3, 3 * count, normals);
    OK(thu_space_ordering(space, n_functions, a = ints(n_functions)));
    put_ints("space_ordering", a, n_functions);
}

/* Two squares of two triangles each, of which a tag takes the second. */
static void triangles(void) {
    const double points[] = {0, 0, 1, 0, 2, 0, 0, 1, 1, 1, 2, 1};
    const int32_t corners[] = {0, 1, 4, 0, 4, 3, 1, 2, 4, 2, 5, 4};
    thu_mesh_options *options;
    thu_mesh *mesh;
    OK(thu_mesh_options_new(&options));
    OK(thu_mesh_options_set_pair_triangles(options, 1));
    OK(thu_mesh_options_add_tag(options, "right", 2, (int32_t[]){2, 3}, 1, (int32_t[]){2, 5}, 1, (int32_t[]){3}));
    OK(thu_mesh_from_polygons_with(options, 2, 6, points, 4, (int64_t[]){0, 3, 6, 9, 12}, corners, &mesh));
    OK(thu_mesh_quads(mesh, 8, a = ints(8)));
    put_ints("mesh_quads", a, 8);
    LIST(mesh_tag_faces, mesh, 0);
    LIST(mesh_tag_points, mesh, 0);
    thu_mesh_options_free(options);
    thu_mesh_free(mesh);
}

static void periodic(void) {
    double points[20], found[48];
    int32_t quads[16];
    for (int k = 0; k < 10; ++k) points[2 * k] = k / 2, points[2 * k + 1] = k % 2;
    for (int k = 0; k < 16; ++k) quads[k] = k / 4 * 2 + (int[]){0, 2, 3, 1}[k % 4];
    thu_mesh_options *options;
    thu_mesh *mesh;
    thu_space *space;
    OK(thu_mesh_options_new(&options));
    OK(thu_mesh_options_set_file_periods(options, 0));
    OK(thu_mesh_options_set_periods(options, 2, 1, (double[]){4, 0}));
    OK(thu_mesh_new_with(options, 2, 10, points, 4, quads, &mesh));
    OK(thu_mesh_periods(mesh, 3, &n, found));
    put_reals("mesh_periods", found, 2 * n);
    OK(thu_mesh_quad_points(mesh, 48, found));
    put_reals("mesh_quad_points", found, 32);
    OK(thu_space_new(mesh, NULL, &space));
    OK(thu_element_control_points(space, 3, 24, &n, found));
    put_reals("element_control_points", found, 2 * n);
    thu_space_free(space);
    thu_mesh_free(mesh);
    thu_mesh_options_free(options);
}

static void reports(thu_space *space) {
    char text[1000];
    OK(thu_space_shape_report(space, sizeof text, &n, text));
    CHECK(n > 0);
    put("space_shape_report", n);

    /* A shape that would fold the elements. */
    int64_t count;
    OK(thu_space_shape_points(space, 0, &count, NULL, NULL, NULL));
    OK(thu_space_fit_shape(space, 3 * count, ramp(3 * count), NULL));
    int32_t reason, settled;
    double error;
    LIST(space_fit_report, space, &reason, &error, &settled);
    put_ints("space_fit_report", (int32_t[]){reason, settled}, 2), put_reals("space_fit_report", &error, 1);
    OK(thu_space_keep_shape(space, 1));
    OK(thu_space_refit(space));
    OK(thu_write_step(space, "kept.step", "in"));
}

/* They must give what the calls for one element give. */
static void ranges(const thu_space *space) {
    thu_rule *rule;
    int64_t rows, offsets[4];
    OK(thu_rule_gauss(2, &rule));
    OK(thu_range_values(space, 1, 3, rule, THU_ORDER_GRADIENT, 0, 0, &rows, NULL, NULL, NULL));
    double *values = reals(12 * rows), *shapes = reals(16 * rows), *points = reals(36), *weights = reals(12);
    CHECK(thu_range_values(space, 1, 3, rule, THU_ORDER_GRADIENT, 12 * rows - 1, rows, NULL, NULL, NULL, values) ==
          THU_ERROR_BUFFER_TOO_SMALL);
    OK(thu_range_values(space, 1, 3, rule, THU_ORDER_GRADIENT, 12 * rows, rows, NULL, offsets, a = ints(rows), values));
    put_longs("range_values", offsets, 4), put_ints("range_values", a, rows), put_reals("range_values", values, 12 * rows);
    OK(thu_range_shapes(space, 1, 3, rule, THU_ORDER_GRADIENT, 16 * rows, 36, 12, rows, NULL, offsets, a, shapes, points,
                        weights));
    put_ints("range_shapes", a, rows), put_reals("range_shapes", shapes, 16 * rows);
    put_reals("range_shapes", points, 36), put_reals("range_shapes", weights, 12);

    const int32_t last = (int32_t)(rows - offsets[2]);
    double own_points[12];
    OK(thu_element_values(space, 3, rule, THU_ORDER_GRADIENT, last, NULL, NULL, x = reals(12 * last)));
    CHECK(memcmp(x, &values[12 * offsets[2]], 12 * sizeof *x * (size_t)last) == 0);
    OK(thu_element_shapes(space, 3, rule, THU_ORDER_GRADIENT, last, NULL, NULL, x = reals(16 * last), own_points, NULL));
    CHECK(memcmp(x, &shapes[16 * offsets[2]], 16 * sizeof *x * (size_t)last) == 0);
    CHECK(memcmp(own_points, &points[24], sizeof own_points) == 0);
    thu_rule_free(rule);
}

static int32_t stop_at_once(const char *stage, double share, void *data) {
    put("progress_set", stage[0] + (int64_t)share);
    return ++*(int32_t *)data;
}

static void progress(thu_space *space) {
    n = 0;
    OK(thu_progress_set(stop_at_once, &n));
    put("progress_set", thu_space_refit(space));
    OK(thu_progress_set(NULL, NULL));
    CHECK(n == 1);
}

int main(void) {
    thu_mesh *mesh = ribbed_arch();
    thu_options *options;
    thu_space *space;
    OK(thu_options_new(&options));
    OK(thu_options_set_accuracy(options, 0.25));
    OK(thu_space_new(mesh, options, &space));
    thu_options_free(options);
    OK(thu_refine(space, 2, (int32_t[]){1, 2}));
    OK(thu_space_size(space, NULL, &n_elements, &n_functions, NULL));
    supports(space);
    locations(space);
    recovery(space);
    loads(space);
    triangles();
    periodic();
    ranges(space);
    progress(space);
    reports(space);

    thu_space_free(space);
    thu_mesh_free(mesh);
    while (n_arrays > 0) free(arrays[--n_arrays]);
    return 0;
}
