#include "models.h"

struct polygons sheet(int32_t n, int32_t corners, int pleated) {
    struct polygons made = {(n + 1) * (n + 1), n * n * (corners == 3 ? 2 : 1), corners, NULL, NULL, NULL};
    made.points = ARRAY(double, 3 * made.n_points);
    made.offsets = ARRAY(int64_t, made.n_faces + 1);
    made.vertices = ARRAY(int32_t, corners * made.n_faces);
    for (int32_t p = 0; p < made.n_points; ++p) {
        const int32_t i = p % (n + 1), j = p / (n + 1);
        const double point[] = {i, j, pleated ? abs(i % 8 - 4) : 1e-3 * i * j / n};
        memcpy(made.points + 3 * p, point, sizeof point);
    }
    for (int32_t f = 0; f <= made.n_faces; ++f) made.offsets[f] = (int64_t)corners * f;
    for (int32_t square = 0; square < n * n; ++square) {
        const int32_t a = square + square / n, b = a + 1, c = b + n + 1, d = c - 1;
        const int32_t quad[] = {a, b, c, d}, triangles[] = {a, b, c, a, c, d};
        if (corners == 4)
            memcpy(made.vertices + 4 * square, quad, sizeof quad);
        else
            memcpy(made.vertices + 6 * square, triangles, sizeof triangles);
    }
    return made;
}

/* In each text, #p and #f stand for the counts, #i for an item's number, #x to #z for a point's coordinates, #a
   to #d for a quad's points, #e for where they end in a list of all, and #5 for five times the number of quads. */
static const struct format {
    const char *extension;
    int first;
    const char *before, *point, *between, *quad, *after, *quad_again, *last;
} formats[] = {
    {".obj", 1, "", "v #x #y #z\n", "g all\n", "f #a #b #c #d\n", "", "", ""},
    {".off", 0, "OFF\n#p #f 0\n", "#x #y #z\n", "", "4 #a #b #c #d\n", "", "", ""},
    {".msh", 1, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n#p\n", "#i #x #y #z\n", "$EndNodes\n$Elements\n#f\n",
     "#i 3 2 1 1 #a #b #c #d\n", "$EndElements\n", "", ""},
    {".inp", 1, "*NODE, NSET=nodes\n", "#i, #x, #y, #z\n", "*ELEMENT, TYPE=S4, ELSET=all\n", "#i, #a, #b, #c, #d\n",
     "", "", ""},
    {".k", 1, "*KEYWORD\n*NODE\n", "#i,#x,#y,#z\n", "*ELEMENT_SHELL\n", "#i,1,#a,#b,#c,#d\n", "*END\n", "", ""},
    {".bdf", 1, "BEGIN BULK\n", "GRID,#i,,#x,#y,#z\n", "", "CQUAD4,#i,1,#a,#b,#c,#d\n", "ENDDATA\n", "", ""},
    {".vtk", 0, "# vtk DataFile Version 4.2\nsheet\nASCII\nDATASET POLYDATA\nPOINTS #p double\n", "#x #y #z\n",
     "POLYGONS #f #5\n", "4 #a #b #c #d\n", "", "", ""},
    {".vtp", 0,
     "<VTKFile type='PolyData' version='1.0'><PolyData><Piece NumberOfPoints='#p' NumberOfPolys='#f'>\n"
     "<Points><DataArray type='Float64' NumberOfComponents='3' format='ascii'>\n",
     "#x #y #z\n", "</DataArray></Points><Polys><DataArray type='Int32' Name='connectivity' format='ascii'>\n",
     "#a #b #c #d\n", "</DataArray><DataArray type='Int32' Name='offsets' format='ascii'>\n", "#e\n",
     "</DataArray></Polys></Piece></PolyData></VTKFile>\n"},
};

static void expand(FILE *file, const char *text, const struct polygons *quads, int32_t item, int first) {
    for (; *text; ++text) {
        const char key = *text == '#' ? *++text : 0;
        if (!key) fputc(*text, file);
        if (key == 'p') fprintf(file, "%d", quads->n_points);
        if (key == 'f' || key == '5') fprintf(file, "%d", quads->n_faces * (key == '5' ? 5 : 1));
        if (key == 'i') fprintf(file, "%d", item + first);
        if (key == 'e') fprintf(file, "%d", 4 * (item + 1));
        if (key >= 'x') fprintf(file, "%.3f", quads->points[3 * item + key - 'x']);
        if (key >= 'a' && key <= 'd') fprintf(file, "%d", quads->vertices[4 * item + key - 'a'] + first);
    }
}

void write_quads(const struct polygons *quads, const char *name) {
    const struct format *format = formats;
    while (strcmp(format->extension, strrchr(name, '.')) != 0) ++format;
    FILE *file = fopen(name, "w");
    CHECK(file != NULL);
    expand(file, format->before, quads, 0, 0);
    for (int32_t p = 0; p < quads->n_points; ++p) expand(file, format->point, quads, p, format->first);
    expand(file, format->between, quads, 0, 0);
    for (int32_t f = 0; f < quads->n_faces; ++f) expand(file, format->quad, quads, f, format->first);
    expand(file, format->after, quads, 0, 0);
    for (int32_t f = 0; f < quads->n_faces; ++f) expand(file, format->quad_again, quads, f, 0);
    expand(file, format->last, quads, 0, 0);
    CHECK(fclose(file) == 0);
}

void write_stl(const struct polygons *triangles, const char *name) {
    const char title[80] = "sheet";
    FILE *file = fopen(name, "wb");
    CHECK(file != NULL && fwrite(title, sizeof title, 1, file) && fwrite(&triangles->n_faces, 4, 1, file));
    for (int32_t f = 0; f < triangles->n_faces; ++f) {
        float record[13] = {0}; /* the normal, three points, and two spare bytes */
        for (int k = 0; k < 9; ++k) record[3 + k] = (float)triangles->points[3 * triangles->vertices[3 * f + k / 3] + k % 3];
        CHECK(fwrite(record, 50, 1, file));
    }
    CHECK(fclose(file) == 0);
}
