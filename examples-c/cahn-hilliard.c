/* Spinodal decomposition on a periodic square, on a mesh that follows the interfaces.
 *
 *     du/dt = lap(u^3 - u) - eps^2 lap lap u,     energy = integral of (u^2 - 1)^2 / 4 + eps^2 |grad u|^2 / 2
 *
 * The functions are smooth, across the seams too, so the fourth-order form needs no second field, and there is
 * no boundary condition to write.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <thu.h>

#include "common/element.h"
#include "common/picture.h"
#include "common/support.h"
#include "common/system.h"

enum { N = 16, LEVELS = 2, GAUSS = 4, STEPS = 160 };
#define EPSILON 0.012
#define MEAN (-0.3)
/* The largest slope of u^3 - u between the two phases. It lets that term be explicit. */
#define STABILISER 2

typedef struct {
    thu_space *space;
    double *u;
} state;

typedef struct {
    double mass, energy, variance;
} integrals;

static thu_space *periodic_square(void) {
    double points[N + 1][N + 1][2], periods[2][2] = {{1, 0}, {0, 1}};
    int32_t quads[N][N][4];
    for (int j = 0; j <= N; j++)
        for (int i = 0; i <= N; i++) {
            points[j][i][0] = (double)i / N;
            points[j][i][1] = (double)j / N;
            for (int c = 0; c < 4 && i < N && j < N; c++)
                quads[j][i][c] = i + (c == 1 || c == 2) + (N + 1) * (j + (c >= 2));
        }
    thu_mesh_options *options;
    thu_mesh *mesh;
    thu_space *space;
    THU(thu_mesh_options_new(&options));
    THU(thu_mesh_options_set_periods(options, 2, 2, &periods[0][0]));
    THU(thu_mesh_new_with(options, 2, (N + 1) * (N + 1), &points[0][0][0], N * N, &quads[0][0][0], &mesh));
    THU(thu_space_new(mesh, NULL, &space));
    thu_mesh_options_free(options);
    thu_mesh_free(mesh);
    return space;
}

static void state_free(state *s) {
    thu_space_free(s->space);
    free(s->u);
}

static double slope_at(const element *e, const double *u, int q) {
    return hypot(field_at(e, u, DX, q), field_at(e, u, DY, q));
}

static integrals integrate(const state *s) {
    integrals sum = {0};
    element e = element_new(s->space, GAUSS, THU_ORDER_GRADIENT);
    for (int32_t index = 0, n = element_count(s->space); index < n; index++) {
        element_visit(&e, index);
        for (int q = 0; q < e.n_points; q++) {
            double u = field_at(&e, s->u, VALUE, q), steepness = EPSILON * slope_at(&e, s->u, q);
            sum.mass += e.weights[q] * u;
            sum.energy += e.weights[q] * ((u * u - 1) * (u * u - 1) / 4 + steepness * steepness / 2);
            sum.variance += e.weights[q] * (u - MEAN) * (u - MEAN);
        }
    }
    element_free(&e);
    return sum;
}

/* For the new w and all v: (w, v) + dt S (grad w, grad v) + dt eps^2 (lap w, lap v)
 *                          = (u, v) + dt ((S + 1 - 3 u^2) grad u, grad v) */
static void time_step(state *s, double dt) {
    linear_system *system = system_new(s->space, 1);
    element e = element_new(s->space, GAUSS, THU_ORDER_HESSIAN);
    for (int32_t index = 0, n = element_count(s->space); index < n; index++) {
        element_visit(&e, index);
        add_laplacian_products(&e);
        for (int k = 0; k < e.count * e.count; k++) e.matrix[k] *= dt * EPSILON * EPSILON;
        add_products(&e, VALUE, 1);
        add_conduction(&e, dt * STABILISER);
        for (int q = 0; q < e.n_points; q++) {
            double u = field_at(&e, s->u, VALUE, q);
            add_source(&e, q, u);
            for (int d = DX; d <= DY; d++) {
                double flux = e.weights[q] * dt * (STABILISER + 1 - 3 * u * u) * field_at(&e, s->u, d, q);
                for (int a = 0; a < e.count; a++) e.load[a] += flux * shape(&e, a, d)[q];
            }
        }
        system_add(system, e.count, e.functions, e.matrix, e.load);
    }
    element_free(&e);
    system_solve(system, s->u);
    system_free(system);
}

/* Lists the elements that are too coarse, or too fine, for their slope as a share of a flat interface's. */
static int32_t select_elements(const state *s, bool too_coarse, int32_t *selected) {
    static const double share[LEVELS] = {0.05, 0.3};
    int32_t count = 0, level;
    element e = element_new(s->space, 2, THU_ORDER_GRADIENT);
    for (int32_t index = 0, n = element_count(s->space); index < n; index++) {
        element_visit(&e, index);
        THU(thu_element_address(s->space, index, NULL, NULL, NULL, NULL, &level));
        double slope = 0;
        for (int q = 0; q < e.n_points; q++) slope = larger(slope, sqrt(2) * EPSILON * slope_at(&e, s->u, q));
        if (too_coarse ? level < LEVELS && slope > share[level] : level > 0 && slope < 0.7 * share[level - 1])
            selected[count++] = index;
    }
    element_free(&e);
    return count;
}

/* Refinement keeps u exactly. After coarsening, a projection keeps its mass. */
static void adapt(state *s, bool refine) {
    int32_t *selected = NEW(int32_t, element_count(s->space)), count = select_elements(s, refine, selected);
    state old = {.u = s->u};
    THU(thu_space_clone(s->space, &old.space));
    THU((refine ? thu_refine : thu_coarsen)(s->space, count, selected));
    int32_t n_old = function_count(old.space), n_new = function_count(s->space);
    s->u = NEW(double, n_new);
    THU(refine ? thu_space_carry(s->space, 1, n_old, old.u, n_new, s->u)
               : thu_project_field(old.space, s->space, 1, n_old, old.u, n_new, s->u));
    state_free(&old);
    free(selected);
}

/* A small wave of number k grows at the rate (1 - 3 mean^2) k^2 - eps^2 k^4. This one crosses both seams obliquely. */
static void check_linear_growth(void) {
    const double k2 = 4 * PI * PI * (3 * 3 + 2 * 2), dt = 2e-6;
    state s = {.space = periodic_square()};
    THU(thu_refine_uniform(s.space));
    int32_t n = function_count(s.space);
    double *points = NEW(double, 2 * n);
    THU(thu_control_points(s.space, 2 * n, points));
    s.u = NEW(double, n);
    for (int32_t f = 0; f < n; f++) s.u[f] = MEAN + 1e-4 * sin(2 * PI * (3 * points[2 * f] + 2 * points[2 * f + 1]));
    double before = integrate(&s).variance;
    for (int step = 0; step < 10; step++) time_step(&s, dt);
    double rate = log(integrate(&s).variance / before) / (2 * 10 * dt);
    double theory = (1 - 3 * MEAN * MEAN) * k2 - EPSILON * EPSILON * k2 * k2;
    printf("a small wave grows at the rate %.2f, and by linear theory at %.2f\n", rate, theory);
    require(fabs(rate / theory - 1) <= 0.01, "the rates differ by more than 1%%");
    free(points);
    state_free(&s);
}

int main(void) {
    check_linear_growth();

    state s = {.space = periodic_square()};
    s.u = NEW(double, N * N);
    uint32_t random = 1;
    for (int f = 0; f < N * N; f++) s.u[f] = MEAN + 0.4 * ((random = 1664525 * random + 1013904223) / 0x1p32 - 0.5);

    double mass = integrate(&s).mass, drift = 0, time = 0, dt = 1e-4;
    int32_t most_elements = 0;
    printf("%4s %8s %9s %9s %10s\n", "step", "time", "elements", "functions", "energy");
    for (int step = 1; step <= STEPS; step++, dt *= 1.03) {
        adapt(&s, true);
        adapt(&s, false);
        integrals before = integrate(&s);
        time_step(&s, dt);
        integrals after = integrate(&s);
        time += dt;

        drift = larger(drift, larger(fabs(before.mass / mass - 1), fabs(after.mass / mass - 1)));
        require(drift <= 1e-10, "by step %d the mass has changed by %g of it", step, drift);
        require(after.energy <= before.energy, "in step %d the energy rose from %.9g to %.9g", step, before.energy,
                after.energy);
        int32_t n = element_count(s.space);
        if (n > most_elements) most_elements = n;
        if (step % 20 == 0) {
            printf("%4d %8.4f %9d %9d %10.6f\n", step, time, n, function_count(s.space), after.energy);
            fflush(stdout);
        }
    }
    printf("the mass changed by at most %.1e of it, and the energy fell in every step\n", drift);
    require(element_count(s.space) < 0.8 * most_elements, "the mesh did not coarsen behind the interfaces");
    draw_field("phases.svg", "Cahn-Hilliard on a periodic square", s.space, s.u, 1);
    state_free(&s);
    return 0;
}
