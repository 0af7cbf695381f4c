// Two benchmarks on the spaces that thu-cad has made of their STEP files, with no further refinement.
#pragma once

#include <cmath>
#include <string>

#include "benchmarks.hpp"
#include "report.hpp"

namespace shell {

inline void check_from_cad(const Benchmark &benchmark, const std::string &path, double bound) {
    const thu::Space space = thu::Space::load(path);
    const double error = report(path, space, benchmark.answer(space, benchmark.solve(space)), benchmark.reference);
    require(std::abs(error) <= bound, path + " is too far from its reference");
    require(space.n_functions() <= 4 * space.mesh().n_quads(), path + " has more than 4 functions a quad");
}

inline void run_from_cad() {
    start_table("From STEP files");
    check_from_cad(circular_plate(), "plate.thu", 0.001);

    // The diaphragms are under the CAD edges that run across the roof.
    Benchmark roof = scordelis_lo_roof();
    const thu::Space space = thu::Space::load("roof.thu");
    const thu::Mesh mesh = space.mesh();
    roof.load_and_support = [&](Structure &structure) {
        structure.add_distributed_load(90 * down);
        for (int32_t tag = 0; tag < mesh.n_tags(); tag++) {
            if (mesh.tag_name(tag).rfind("edge_", 0) != 0) continue;
            const thu::Matrix points = space.boundary_points(tag, 2).points;
            if (thu::eigen(points).col(y_axis).maxCoeff() - thu::eigen(points).col(y_axis).minCoeff() > 1) continue;
            for (Axis axis : {x_axis, z_axis}) structure.fix_edges(tag, axis);
        }
        structure.fix_near(roof.chart(0.5, 0.5), y_axis);
    };
    check_from_cad(roof, "roof.thu", 0.003);
}

}  // namespace shell
