/* The large inputs of the sweep. */
#ifndef MODELS_H
#define MODELS_H

#include "../c/support.h"

/* Polygons on a square of points. */
struct polygons {
    int32_t n_points, n_faces, corners;
    double *points; /* three coordinates each */
    int64_t *offsets;
    int32_t *vertices;
};

/* n x n squares, each a quad or two triangles. With `pleated`, every fourth line is a sharp fold. */
struct polygons sheet(int32_t n, int32_t corners, int pleated);

/* Writes quads in the format that the name's extension tells. */
void write_quads(const struct polygons *quads, const char *name);

/* Writes triangles as binary STL, on a little-endian machine. */
void write_stl(const struct polygons *triangles, const char *name);

#endif
