// The parts of an adaptive step besides refining. A process runs one case.
#include <cstring>
#include <numeric>

#include "support.hpp"

namespace {

constexpr int places = 21;

// 16 neighbouring elements, at one of some places all over a space of this size.
std::vector<int32_t> marks_at(int place, int32_t elements) {
    std::vector<int32_t> marks(16);
    std::iota(marks.begin(), marks.end(), elements / 16 / places * 16 * place);
    return marks;
}

void coarsen(thu_space *space, const std::vector<int32_t> &marks) {
    ok(thu_coarsen(space, static_cast<int32_t>(marks.size()), marks.data()));
}

std::vector<double> control_points(const thu_space *space) {
    std::vector<double> points(2 * Sizes(space).functions);
    ok(thu_control_points(space, points.size(), points.data()));
    return points;
}

// Coarsens 16 elements at a time, with the mesh's geometry or the caller's.
void coarsening(const Quads &mesh, int refinements, bool own_geometry) {
    thu_space *space = nullptr;
    const double building = seconds([&] { space = uniform(mesh, refinements); });
    const int32_t elements = Sizes(space).elements;
    if (own_geometry) {
        std::vector<double> points = control_points(space);
        for (double &x : points) x += 0.1 * x * x;
        ok(thu_set_control_points(space, 2, points.size(), points.data()));
    }
    std::vector<double> times;
    for (int place = places - 1; place >= 0; --place)
        times.push_back(seconds([&] { coarsen(space, marks_at(place, elements)); }));
    require(Sizes(space).elements <= elements - places * 3, "the elements were not coarsened");
    spot_check(space);
    report("elements", elements);
    report("median", median(times) / building);
    report("worst", *std::max_element(times.begin(), times.end()) / building);
}

// Carries a field through small steps, and gets what stayed and the new pattern.
void step(const Quads &mesh, int refinements) {
    thu_space *space = nullptr;
    const double building = seconds([&] { space = uniform(mesh, refinements); });
    const Sizes sizes(space);
    // The field is the geometry, whose right values the space knows.
    std::vector<double> field = control_points(space), moved(2 * field.size(), 1), spare(moved);
    int64_t entries;
    report("first_pattern", seconds([&] { ok(thu_sparsity(space, 1, 0, &entries, nullptr, nullptr)); }) / building);
    std::vector<int64_t> offsets(2 * sizes.functions, 1);
    std::vector<int32_t> columns(entries + entries / 8, 1), copy(columns), kept(2 * (sizes.elements + sizes.functions), 1);
    std::vector<double> carrying[2], maps, patterns, pattern_copies;
    for (int place = places - 1; place >= 0; --place) {
        const bool is_coarsening = place % 2;
        (is_coarsening ? coarsen : refine)(space, marks_at(place, sizes.elements));
        const double carry = seconds([&] { ok(thu_space_carry(space, 2, field.size(), field.data(), moved.size(), moved.data())); });
        const double tracing = seconds([&] {
            ok(thu_space_kept_functions(space, kept.size(), kept.data()));
            ok(thu_space_kept_elements(space, kept.size(), kept.data()));
        });
        const double field_copy = seconds([&] { std::memcpy(spare.data(), field.data(), 8 * field.size()), keep(spare.data()); });
        carrying[is_coarsening].push_back(carry / field_copy);
        maps.push_back(tracing / field_copy);
        field = control_points(space);
        for (size_t k = 0; k < field.size(); ++k) require(std::abs(field[k] - moved[k]) < 1e-12, "the carried field");

        patterns.push_back(seconds([&] {
            ok(thu_sparsity_checked(space, 1, offsets.size(), columns.size(), &entries, offsets.data(), columns.data()));
        }));
        pattern_copies.push_back(seconds([&] { std::memcpy(copy.data(), columns.data(), 4 * entries), keep(copy.data()); }));
    }
    report("elements", sizes.elements);
    report("refining", median(carrying[0]));
    report("coarsening", median(carrying[1]));
    report("maps", median(maps));
    report("pattern", median(patterns) / building);
    report("pattern_copies", median(patterns) / median(pattern_copies));
}

// Projects a linear function, whose coefficients are known. Or recovers a smooth one, which must stay as it is.
void projection(const Quads &mesh, int refinements, bool recovers) {
    thu_space *space = uniform(mesh, refinements);
    const Sizes sizes(space);
    int64_t count = 16 * int64_t(sizes.elements);
    std::vector<double> points(2 * count), values(count), field(sizes.functions);
    ok(thu_quadrature_points(space, 4, count, &count, points.data(), nullptr));
    for (int64_t q = 0; q < count; ++q) values[q] = 1 + 2 * points[2 * q] - points[2 * q + 1];
    report("elements", sizes.elements);
    if (recovers) {
        // A linear function alone would leave nothing to solve.
        for (int64_t q = 0; q < count; ++q) values[q] += std::sin(3 * points[2 * q]);
        std::vector<double> recovered(count);
        report("seconds", seconds([&] { ok(thu_space_recover(space, 4, 1, count, values.data(), count, recovered.data())); }));
        for (int64_t q = 0; q < count; ++q) require(std::abs(recovered[q] - values[q]) < 1e-8, "the recovery");
        return;
    }
    report("seconds", seconds([&] { ok(thu_project(space, 4, 1, count, values.data(), field.size(), field.data())); }));
    points = control_points(space);
    for (int32_t f = 0; f < sizes.functions; ++f)
        require(std::abs(field[f] - (1 + 2 * points[2 * f] - points[2 * f + 1])) < 1e-11, "the projection");
}

} // namespace

int main(int argc, char **argv) {
    require(argc >= 5, "usage: steps CASE MESH SIZE REFINEMENTS");
    const std::string name = argv[1];
    const Quads mesh = named_mesh(argv[2], std::atoi(argv[3]));
    const int refinements = std::atoi(argv[4]);
    if (name == "coarsen" || name == "coarsen_own") coarsening(mesh, refinements, name == "coarsen_own");
    else if (name == "step") step(mesh, refinements);
    else if (name == "project" || name == "recover") projection(mesh, refinements, name == "recover");
    else require(false, "no such case");
}
