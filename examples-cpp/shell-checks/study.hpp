// Runs a benchmark, under refinement or on a mesh file, and checks its answer.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "../shell/adapt.hpp"
#include "benchmarks.hpp"
#include "report.hpp"

namespace shell {

constexpr double tolerance = 0.005;

/// A benchmark on its current mesh.
class Study {
public:
    /// Even the first mesh is refined locally, around the probes.
    explicit Study(const Benchmark &benchmark) : benchmark_(benchmark), flat_(benchmark.mesh), surface_(fit()) {
        require(!flat_.extraordinary_vertices().empty(), "the mesh has no extraordinary vertex");
        const thu::Matrix centres = flat_.quadrature_points(1).points;
        std::vector<int32_t> near;
        for (const Probe &probe : benchmark.probes)
            for (int32_t e = 0; e < flat_.n_elements(); e++)
                if (std::hypot(centres(e, 0) - probe.x, centres(e, 1) - probe.y) < 0.25) near.push_back(e);
        flat_.refine(near);
    }

    /// Solves, prints a line of the table, and returns the relative error.
    double solve() {
        surface_ = fit();
        displacement_ = benchmark_.solve(surface_);
        return report(benchmark_.name, surface_, benchmark_.answer(surface_, displacement_), benchmark_.reference);
    }

    int unknowns() const { return static_cast<int>(displacement_.size()); }

    void refine_adaptively() {
        const VectorXd errors = mendable(flat_, resultants().errors());
        flat_.refine(at_least(errors, threshold(errors, 0.5)));
    }

    void write_vtu() const { resultants().write_vtu(benchmark_.name + ".vtu"); }

private:
    thu::Space fit() {
        if (benchmark_.round) fit_unit_circle(flat_);
        return fit_surface(flat_, benchmark_.chart);
    }

    Resultants resultants() const { return {surface_, benchmark_.material, displacement_}; }

    const Benchmark &benchmark_;
    thu::Space flat_, surface_;
    VectorXd displacement_;
};

/// Refines until the answer has twice in a row moved by less than `settled`, relative to the reference.
inline void run_adaptively(const Benchmark &benchmark, double settled) {
    constexpr int most_steps = 30, most_unknowns = 100000;
    Study study(benchmark);
    int previous_unknowns = 0;
    double previous_error = INFINITY;
    for (int steps = 0, calm_steps = 0;; study.refine_adaptively()) {
        const double error = study.solve();
        require(++steps <= most_steps && study.unknowns() <= most_unknowns, benchmark.name + " does not settle");
        // A step that adds few functions changes little, however wrong the answer is.
        if (study.unknowns() < 1.2 * previous_unknowns) continue;
        calm_steps = std::abs(error - previous_error) < settled ? calm_steps + 1 : 0;
        previous_error = error;
        previous_unknowns = study.unknowns();
        if (calm_steps == 2) break;
    }
    study.write_vtu();
    require(std::abs(previous_error) <= tolerance, benchmark.name + " settles more than 0.5% from its reference");
}

/// The benchmark on the paved mesh NAME.msh. The library sees the mesh's points, and nothing of the true shape.
/// A shell that bends without stretching needs it `refined` once, or its elements lock.
inline void run_paved(const Benchmark &benchmark, bool refined) {
    const thu::Mesh mesh = thu::Mesh::read(benchmark.name + ".msh");
    thu::Space plain(mesh);
    if (refined) plain.refine_uniform();
    report(benchmark.name + ", default options", plain, benchmark.answer(plain, benchmark.solve(plain)),
           benchmark.reference);

    Stopwatch stopwatch;
    thu::Space space(mesh, thu::Options().set_accuracy(ACCURACY));
    if (refined) {
        space.refine_uniform();
        space.refit();
    }
    const double building = stopwatch.lap();
    const VectorXd displacement = benchmark.solve(space);
    const double solving = stopwatch.lap();
    const double error =
        report(benchmark.name + ", accuracy option", space, benchmark.answer(space, displacement), benchmark.reference);
    report_times(building, solving);
    require(std::abs(error) <= 0.01, benchmark.name + " is more than 1% from its reference on the paved mesh");
}

}  // namespace shell
