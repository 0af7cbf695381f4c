#include "picture.h"

#include <math.h>
#include <stdlib.h>

#include "support.h"
#include "svg.h"

/* In pixels. A field is drawn as tiles of one colour each. */
enum { EXTENT = 640, MARGIN = 20, TOP = 40, LEGEND = 100, BAR = 240, TILE = 5, ARROW = 32 };

/* An element's 16 Bezier points: x and y on the page, and the value that gives the colour. */
typedef struct {
    double point[16][3];
} patch;

typedef struct {
    double low[3], high[3];
} bounds;

static patch *bezier_patches(const thu_space *space, const double *field, int stride) {
    int32_t n_elements, capacity, count;
    THU(thu_space_size(space, NULL, &n_elements, NULL, &capacity));
    patch *patches = NEW(patch, n_elements);
    double *control = NEW(double, 2 * capacity), *rows = NEW(double, 16 * capacity);
    int32_t *functions = NEW(int32_t, capacity);
    for (int32_t e = 0; e < n_elements; e++) {
        THU(thu_element_extraction(space, e, capacity, &count, functions, rows));
        THU(thu_element_control_points(space, e, capacity, &count, control));
        for (int a = 0; a < count; a++) {
            double own[3] = {control[2 * a], control[2 * a + 1], field ? field[stride * functions[a]] : 0};
            for (int k = 0; k < 16; k++)
                for (int d = 0; d < 3; d++) patches[e].point[k][d] += rows[16 * a + k] * own[d];
        }
    }
    free(control);
    free(rows);
    free(functions);
    return patches;
}

static double evaluate(const patch *p, int d, double u, double v) {
    const double s = 1 - u, bu[4] = {s * s * s, 3 * s * s * u, 3 * s * u * u, u * u * u};
    const double t = 1 - v, bv[4] = {t * t * t, 3 * t * t * v, 3 * t * v * v, v * v * v};
    double sum = 0;
    for (int k = 0; k < 16; k++) sum += bu[k % 4] * bv[k / 4] * p->point[k][d];
    return sum;
}

/* From samples, since Bezier points overshoot a field's extremes. */
static bounds bounds_of(const patch *patches, int32_t n) {
    bounds b = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (int32_t e = 0; e < n; e++)
        for (int k = 0; k < 9; k++)
            for (int d = 0; d < 3; d++) {
                double value = evaluate(&patches[e], d, k % 3 / 2.0, k / 3 / 2.0);
                b.low[d] = fmin(b.low[d], value);
                b.high[d] = fmax(b.high[d], value);
            }
    return b;
}

/* From pale yellow at 0 to blue at 1, light enough for black lines to show. */
static unsigned colour(double t) {
    static const double stops[5][3] = {{255, 252, 220}, {190, 230, 175}, {95, 195, 200}, {65, 145, 205}, {85, 85, 185}};
    t = 4 * fmin(fmax(t, 0), 1);
    int k = t < 3 ? (int)t : 3;
    unsigned rgb = 0;
    for (int c = 0; c < 3; c++) rgb = rgb << 8 | (unsigned)(stops[k][c] + (t - k) * (stops[k + 1][c] - stops[k][c]));
    return rgb;
}

static unsigned colour_at(const patch *p, const bounds *b, double u, double v) {
    double range = b->high[2] - b->low[2];
    return colour(range > 0 ? (evaluate(p, 2, u, v) - b->low[2]) / range : 0);
}

static void draw_tiles(FILE *file, const patch *p, const bounds *b) {
    bounds box = bounds_of(p, 1);
    int n = 1 + (int)(fmax(box.high[0] - box.low[0], box.high[1] - box.low[1]) / TILE);
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) {
            unsigned rgb = colour_at(p, b, (i + 0.5) / n, (j + 0.5) / n);
            fprintf(file, "<polygon fill='#%06x' stroke='#%06x' points='", rgb, rgb);
            for (int c = 0; c < 4; c++) {
                double u = (double)(i + (c == 1 || c == 2)) / n, v = (double)(j + (c >= 2)) / n;
                fprintf(file, "%.1f,%.1f ", evaluate(p, 0, u, v), evaluate(p, 1, u, v));
            }
            fputs("'/>\n", file);
        }
}

/* An element's sides are cubic Bezier curves, which SVG draws exactly. */
static void draw_outline(FILE *file, const patch *p, const bounds *b, bool filled) {
    static const int around[12] = {1, 2, 3, 7, 11, 15, 14, 13, 12, 8, 4, 0};
    fprintf(file, "<path d='M%.2f,%.2fC", p->point[0][0], p->point[0][1]);
    for (int k = 0; k < 12; k++) fprintf(file, " %.2f,%.2f", p->point[around[k]][0], p->point[around[k]][1]);
    if (filled) fprintf(file, "' fill='#%06x", colour_at(p, b, 0.5, 0.5));
    fputs("'/>\n", file);
}

static void draw_legend(FILE *file, double x, const bounds *b) {
    for (int y = 0; y < BAR; y += 4)
        fprintf(file, "<rect x='%.0f' y='%d' width='16' height='4' fill='#%06x'/>\n", x, TOP + y,
                colour(1 - (y + 2.0) / BAR));
    svg_text(file, x + 22, TOP + 10, "start", "%.3g", b->high[2]);
    svg_text(file, x + 22, TOP + BAR, "start", "%.3g", b->low[2]);
}

/* An open picture, with the bounds of its patches before they were moved onto the page. */
typedef struct {
    FILE *file;
    bounds b;
    double scale;
} page;

static void move_to_page(const page *p, double *point) {
    point[0] = MARGIN + p->scale * (point[0] - p->b.low[0]);
    point[1] = TOP + p->scale * (p->b.high[1] - point[1]);
}

/* Leaves the file open, for more to be drawn on top. */
static page draw(const char *path, const char *title, patch *patches, int32_t n, bool smooth) {
    bounds b = bounds_of(patches, n);
    page p = {.b = b, .scale = EXTENT / fmax(b.high[0] - b.low[0], b.high[1] - b.low[1])};
    for (int32_t e = 0; e < n; e++)
        for (int k = 0; k < 16; k++) move_to_page(&p, patches[e].point[k]);
    int height = (int)fmax(p.scale * (b.high[1] - b.low[1]), BAR);
    p.file = svg_open(path, EXTENT + 2 * MARGIN + LEGEND, TOP + height + MARGIN, title);
    for (int32_t e = 0; smooth && e < n; e++) draw_tiles(p.file, &patches[e], &b);
    fprintf(p.file, "<g fill='none' stroke='black' stroke-width='%g'>\n", smooth ? 0.15 : 0.4);
    for (int32_t e = 0; e < n; e++) draw_outline(p.file, &patches[e], &b, !smooth);
    fputs("</g>\n", p.file);
    draw_legend(p.file, EXTENT + 2 * MARGIN, &b);
    return p;
}

void draw_mesh(const char *path, const char *title, const thu_space *space) {
    int32_t n = element_count(space), level;
    double *levels = NEW(double, n);
    for (int32_t e = 0; e < n; e++) {
        THU(thu_element_address(space, e, NULL, NULL, NULL, NULL, &level));
        levels[e] = level;
    }
    draw_element_values(path, title, space, levels);
    free(levels);
}

void draw_element_values(const char *path, const char *title, const thu_space *space, const double *values) {
    int32_t n = element_count(space);
    patch *patches = bezier_patches(space, NULL, 0);
    for (int32_t e = 0; e < n; e++)
        for (int k = 0; k < 16; k++) patches[e].point[k][2] = values[e];
    svg_close(draw(path, title, patches, n, false).file);
    free(patches);
}

void draw_field(const char *path, const char *title, const thu_space *space, const double *field, int stride) {
    patch *patches = bezier_patches(space, field, stride);
    svg_close(draw(path, title, patches, element_count(space), true).file);
    free(patches);
}

static void flux_at(const thu_space *space, const double *temperature, const double *conductivities, int32_t element,
                    const double uv[2], double flux[2]) {
    double values[3];
    THU(thu_evaluate(space, 1, function_count(space), temperature, THU_ORDER_GRADIENT, 1, &element, uv, 3, values));
    for (int d = 0; d < 2; d++) flux[d] = -conductivities[element] * values[1 + d];
}

/* The largest flux is as long as the arrows are apart. */
static void draw_arrow(const page *p, double point[2], const double flux[2]) {
    double length = 0.9 * ARROW * hypot(flux[0], flux[1]) / p->b.high[2];
    move_to_page(p, point);
    fprintf(p->file,
            "<path transform='translate(%.1f,%.1f) rotate(%.1f)' d='M%.1f,0h%.1fm-4,-2.5l4,2.5l-4,2.5' "
            "fill='none' stroke='black' stroke-width='1.3'/>\n",
            point[0], point[1], -atan2(flux[1], flux[0]) * 180 / PI, -length / 2, length);
}

void draw_flux(const char *path, const char *title, const thu_space *space, const double *temperature,
               const double *conductivities) {
    int32_t n = element_count(space), element;
    double flux[2], uv[2], distance;
    patch *patches = bezier_patches(space, NULL, 0);
    for (int32_t e = 0; e < n; e++)
        for (int k = 0; k < 16; k++) {
            /* Samples stand in for Bezier values. They keep off the corners, where a vertex may be extraordinary. */
            flux_at(space, temperature, conductivities, e, (double[]){(k % 4 + 0.5) / 4, (k / 4 + 0.5) / 4}, flux);
            patches[e].point[k][2] = hypot(flux[0], flux[1]);
        }
    page p = draw(path, title, patches, n, true);
    free(patches);

    double spacing = ARROW / p.scale;
    for (double y = p.b.low[1] + spacing / 2; y < p.b.high[1]; y += spacing)
        for (double x = p.b.low[0] + spacing / 2; x < p.b.high[0]; x += spacing) {
            double point[2] = {x, y};
            THU(thu_locate(space, 1, point, &element, uv, &distance));
            if (distance > 1e-6 * spacing) continue;
            flux_at(space, temperature, conductivities, element, uv, flux);
            draw_arrow(&p, point, flux);
        }
    svg_close(p.file);
}
