// Meshes of real use: paved, stiffened and perforated. A process runs one case.
#include <map>

#include "support.hpp"

namespace {

// Quads in space. Points are glued by their coordinates.
struct Structure {
    std::vector<std::array<double, 3>> points;
    std::vector<int32_t> corners;
    std::map<std::array<double, 3>, int32_t> ids;

    int32_t point(double x, double y, double z) {
        const auto [found, is_new] = ids.insert({{x, y, z}, static_cast<int32_t>(points.size())});
        if (is_new) points.push_back(found->first);
        return found->second;
    }

    void write_obj(const char *path) const {
        std::FILE *file = std::fopen(path, "w");
        require(file, "cannot write the mesh");
        for (const auto &[x, y, z] : points) std::fprintf(file, "v %.12g %.12g %.12g\n", x, y, z);
        for (size_t k = 0; k < corners.size(); k += 4)
            std::fprintf(file, "f %d %d %d %d\n", corners[k] + 1, corners[k + 1] + 1, corners[k + 2] + 1, corners[k + 3] + 1);
        std::fclose(file);
    }

    void write_nastran(const char *path) const {
        std::FILE *file = std::fopen(path, "w");
        require(file, "cannot write the mesh");
        std::fprintf(file, "BEGIN BULK\n");
        for (size_t k = 0; k < points.size(); ++k)
            std::fprintf(file, "GRID    %8zu        %8.2f%8.2f%8.2f\n", k + 1, points[k][0], points[k][1], points[k][2]);
        for (size_t k = 0; k < corners.size(); k += 4)
            std::fprintf(file, "CQUAD4  %8zu%8d%8d%8d%8d%8d\n", k / 4 + 1, 1, corners[k] + 1, corners[k + 1] + 1, corners[k + 2] + 1, corners[k + 3] + 1);
        std::fprintf(file, "ENDDATA\n");
        std::fclose(file);
    }
};

// A paved unit square, mirrored into n x n tiles.
Structure paved(const char *path, int n) {
    thu_mesh *tile;
    int32_t point_count, quad_count;
    ok(thu_mesh_read(path, &tile));
    ok(thu_mesh_size(tile, nullptr, &point_count, &quad_count));
    std::vector<double> points(2 * point_count);
    std::vector<int32_t> corners(4 * quad_count), ids(point_count);
    ok(thu_mesh_points(tile, points.size(), points.data()));
    ok(thu_mesh_quads(tile, corners.size(), corners.data()));
    Structure mesh;
    const auto place = [](int tile, double t) { return tile + (tile % 2 ? 1 - t : t); };
    for (int k = 0; k < n * n; ++k) {
        for (int32_t p = 0; p < point_count; ++p) ids[p] = mesh.point(place(k % n, points[2 * p]), place(k / n, points[2 * p + 1]), 0);
        const bool is_mirrored = (k % n + k / n) % 2;
        for (size_t c = 0; c < corners.size(); ++c) mesh.corners.push_back(ids[corners[is_mirrored ? c ^ 3 : c]]);
    }
    return mesh;
}

// The same, bent into a barrel roof of 80 degrees.
Structure roof(const char *path, int n) {
    Structure mesh = paved(path, n);
    const double radius = n / (80 * M_PI / 180);
    for (auto &[x, y, z] : mesh.points) {
        const double angle = (x - n / 2.0) / radius;
        x = radius * std::sin(angle), z = radius * std::cos(angle);
    }
    return mesh;
}

// A skin of n x n quads, with ribs of 4 quads' height both ways after every 12. Without `ribs` it is a bare skin.
Structure stiffened(int n, bool ribs) {
    Structure mesh;
    const auto add = [&](std::array<int, 3> origin, int first, int second) {
        for (const auto &[a, b] : {std::pair(0, 0), {1, 0}, {1, 1}, {0, 1}}) {
            auto at = origin;
            at[first] += a, at[second] += b;
            mesh.corners.push_back(mesh.point(at[0], at[1], at[2]));
        }
    };
    for (int k = 0; k < n * n; ++k) add({k % n, k / n, 0}, 0, 1);
    for (int line = 12; ribs && line < n; line += 12)
        for (int axis = 0; axis < 2; ++axis)
            for (int k = 0; k < 4 * n; ++k) add(axis ? std::array{line, k % n, k / n} : std::array{k % n, line, k / n}, axis, 2);
    return mesh;
}

thu_mesh_options *crease_options() {
    thu_mesh_options *options;
    ok(thu_mesh_options_new(&options));
    ok(thu_mesh_options_set_crease_angle(options, 35));
    return options;
}

// From the file to the last operator.
void from_file(const char *path, const thu_mesh_options *options) {
    thu_mesh *mesh = nullptr;
    thu_space *space = nullptr;
    int32_t quads;
    report("reading", seconds([&] { ok(thu_mesh_read_with(options, path, &mesh)); }));
    ok(thu_mesh_size(mesh, nullptr, nullptr, &quads));
    report("building", seconds([&] { space = space_on(mesh, 1); }));
    const Sizes sizes(space);
    std::vector<int32_t> functions(sizes.widest);
    std::vector<double> rows(16 * sizes.widest);
    report("extraction", seconds([&] {
        for (int32_t e = 0; e < sizes.elements; ++e) ok(thu_element_extraction(space, e, sizes.widest, nullptr, functions.data(), rows.data()));
    }));
    spot_check(space);
    report("quads", quads);
    report("elements", sizes.elements);
    std::remove(path);
}

// Reads n x n squares of triangles, with and without pairing.
void paired(int n) {
    const Quads squares = grid(n);
    std::mt19937 random(1);
    std::FILE *file = std::fopen("triangles.obj", "w");
    require(file, "cannot write the mesh");
    for (size_t k = 0; k < squares.points.size(); ++k)
        std::fprintf(file, k % 2 ? " %.9g 0\n" : "v %.9g", squares.points[k] + random() / 4294967296.0 * 0.4 / n);
    for (int32_t q = 0; q < squares.count(); ++q) {
        const auto corner = [&, first = random() % 2](int k) { return squares.corners[4 * q + (first + k) % 4] + 1; };
        std::fprintf(file, "f %d %d %d\nf %d %d %d\n", corner(0), corner(1), corner(2), corner(0), corner(2), corner(3));
    }
    std::fclose(file);
    thu_mesh_options *options;
    thu_mesh *split = nullptr, *joined = nullptr;
    ok(thu_mesh_options_new(&options));
    ok(thu_mesh_options_set_pair_triangles(options, 1));
    report("reading", seconds([&] { ok(thu_mesh_read("triangles.obj", &split)); }));
    report("pairing", seconds([&] { ok(thu_mesh_read_with(options, "triangles.obj", &joined)); }));
    int32_t quads;
    ok(thu_mesh_size(joined, nullptr, nullptr, &quads));
    require(quads == n * n, "triangles are left");
    report("triangles", 2 * quads);
    std::remove("triangles.obj");
}

// Mesh and space from arrays, a uniform refinement, and then a small one.
void creased(int n, bool ribs) {
    const Structure structure = stiffened(n, ribs);
    const thu_mesh_options *options = ribs ? crease_options() : nullptr;
    thu_space *space = nullptr;
    thu_mesh *mesh = nullptr;
    const int32_t quads = structure.corners.size() / 4;
    report("mesh", seconds([&] {
        ok(thu_mesh_new_with(options, 3, structure.points.size(), structure.points[0].data(), quads, structure.corners.data(), &mesh));
    }) / quads);
    const double building = seconds([&] { space = space_on(mesh, 1); });
    report("building", building / Sizes(space).elements);
    const double refining = seconds([&] { ok(thu_refine_uniform(space)); });
    report("refining", refining / Sizes(space).elements);
    std::vector<double> times;
    for (int place = 20; place >= 0; --place) {
        // Four quads, with a rib between the second and the third.
        std::vector<int32_t> marks(16);
        for (int k = 0; k < 16; ++k) marks[k] = 4 * (n * (n / 21 * place) + 10) + k;
        times.push_back(seconds([&] { refine(space, marks); }));
    }
    spot_check(space);
    report("change", median(times) / (building + refining));
}

// n x n quads with a hole of 2 x 2 in every 8 x 8. If `distinct`, the points are moved, so that no two corners are alike.
Quads perforated(int n, bool distinct) {
    Quads mesh = grid(n), plate{mesh.points, {}};
    std::mt19937 random(1);
    for (double &x : plate.points) x = std::round(x * n) + (distinct ? random() / 4294967296.0 * 0.2 : 0);
    for (int k = 0; k < n * n; ++k)
        if ((k % n % 8 + 1) / 2 != 2 || (k / n % 8 + 1) / 2 != 2) plate.corners.insert(plate.corners.end(), &mesh.corners[4 * k], &mesh.corners[4 * k] + 4);
    return plate;
}

// The accuracy option on a paved plate or shell.
void accurate(const Structure &structure, int dim, int threads) {
    std::vector<double> points;
    for (const auto &point : structure.points) points.insert(points.end(), point.begin(), point.begin() + dim);
    const int32_t quads = structure.corners.size() / 4;
    thu_mesh *mesh;
    thu_options *options;
    ok(thu_mesh_new(dim, structure.points.size(), points.data(), quads, structure.corners.data(), &mesh));
    ok(thu_options_new(&options));
    ok(thu_options_set_accuracy(options, 0.005));
    ok(thu_options_set_threads(options, threads));
    cost([&] {
        thu_space *space;
        double error;
        ok(thu_space_new(mesh, options, &space));
        ok(thu_space_bending_error(space, &error, 0, nullptr));
        require(error <= 0.005, "the bending error is above the tolerance");
        report("error", error);
        report("functions", Sizes(space).functions);
        return space;
    });
    report("quads", quads);
}

// The bending error of a plain space, beside reading its mesh and building it.
void bending(const char *path) {
    thu_mesh *mesh;
    thu_space *space = nullptr;
    double error;
    report("building", seconds([&] { ok(thu_mesh_read(path, &mesh)), space = space_on(mesh, 1); }));
    report("seconds", seconds([&] { ok(thu_space_bending_error(space, &error, 0, nullptr)); }));
    report("error", error);
    std::remove(path);
}

} // namespace

int main(int argc, char **argv) {
    require(argc >= 3, "usage: structures CASE SIZE [TILE [THREADS]]");
    const std::string name = argv[1];
    const int n = std::atoi(argv[2]);
    if (name == "paved" && argc > 3) paved(argv[3], n).write_obj("paved.obj"), from_file("paved.obj", nullptr);
    else if (name == "plate" && argc > 4) accurate(paved(argv[3], n), 2, std::atoi(argv[4]));
    else if (name == "roof" && argc > 4) accurate(roof(argv[3], n), 3, std::atoi(argv[4]));
    else if (name == "bending" && argc > 3) paved(argv[3], n).write_obj("paved.obj"), bending("paved.obj");
    else if (name == "paired") paired(n);
    else if (name == "stiffened") stiffened(n, true).write_nastran("ribs.bdf"), from_file("ribs.bdf", crease_options());
    else if (name == "ribs" || name == "skin") creased(n, name == "ribs");
    else if (name == "distinct" || name == "equal") cost([plate = perforated(n, name == "distinct")] { return build(plate); });
    else require(false, "no such case");
}
