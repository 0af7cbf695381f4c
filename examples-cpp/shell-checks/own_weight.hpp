// The solver on a shell under its own weight: its balance, its energy, and independent answers.
#pragma once

#include <cstdio>
#include <set>
#include <string>

#include "../shell/model.hpp"
#include "energy.hpp"
#include "report.hpp"

namespace shell {

/// Checks the force and the moment of the reactions against the weight, which is integrated anew.
inline void check_balance(const thu::Space &space, const Structure &structure, const VectorXd &displacement,
                          const std::vector<int32_t> &clamped, const Vector3d &weight_per_area, double size) {
    const thu::WeightedPoints gauss_points = space.quadrature_points(gauss);
    const double area = thu::eigen(gauss_points.weights).sum();
    const Vector3d centroid = thu::eigen(gauss_points.points).transpose() * thu::eigen(gauss_points.weights) / area;
    const Vector3d weight = area * weight_per_area;

    // The supports act on the functions with a value or a slope at the clamped edges, and on no others.
    const VectorXd reactions = structure.stiffness() * displacement - structure.load();
    const thu::Matrix control = space.control_points();
    Vector3d force = Vector3d::Zero(), moment = Vector3d::Zero();
    std::set<int32_t> held;
    for (int32_t tag : clamped)
        for (int32_t function : structure.functions_on(tag, thu::Trace::value_or_slope)) held.insert(function);
    for (int32_t function : held) {
        const Vector3d reaction = reactions.segment<3>(3 * function), point = thu::eigen(control).row(function);
        force += reaction;
        moment += (point - centroid).cross(reaction);
    }
    const double force_error = (force + weight).norm() / weight.norm();
    const double moment_error = moment.norm() / (weight.norm() * size);
    std::printf("weight %.9g, reaction %.9g; out of balance by %.1e in force and %.1e in moment\n", weight.norm(),
                force.norm(), force_error, moment_error);
    require(force_error < 1e-8 && moment_error < 1e-8, "the reactions do not balance the weight");
}

/// Clapeyron's theorem: the load's work is twice the energy stored. Balance holds whatever the stiffness is;
/// this holds only if it is right.
inline void check_work(const thu::Space &space, const Material &material, const Structure &structure,
                       const VectorXd &displacement, double size) {
    const double work = structure.load().dot(displacement), springs = structure.spring_energy(displacement);
    const Energy stored = strain_energy(space, material, displacement, size);
    const double error = std::abs(2 * (stored.membrane + stored.bending + springs) / work - 1);
    std::printf("energy: %.2f%% membrane, %.2f%% bending, %.4f%% springs; it differs from the load's work by %.1e\n",
                200 * stored.membrane / work, 200 * stored.bending / work, 200 * springs / work, error);
    require(error < 1e-5, "the strain energy is not the work of the load");
    require(2 * springs / work < 0.001, "the springs that hold the rotations are too soft");
}

/// Solves once, with no refinement.
inline void check_own_weight(const Arguments &arguments) {
    const Model model = read_model(arguments);
    const Problem &problem = model.problem;
    const Solution s(model.space, problem);
    check_balance(s.surface, s.structure, s.displacement, problem.clamped, problem.weight_per_area, model.size);
    check_work(s.surface, problem.material, s.structure, s.displacement, model.size);
}

/// Solves to the tolerance, and must then be that near to another solver's work and largest displacement.
inline Outcome check_answer(Model model, const Goal &goal, double work, double displacement) {
    Outcome outcome = solve_to_tolerance(std::move(model.space), model.problem, goal);
    require(outcome.met, "the solver gave up");
    const Solution &s = *outcome.solution;
    const double errors[] = {report("work", s.surface, s.work, work),
                             report("largest displacement", s.surface, s.largest_displacement(), displacement)};
    for (double error : errors) require(std::abs(error) <= goal.tolerance, "the answer is off by more than the tolerance");
    return outcome;
}

/// Raasch's hook, but thin: a strip along arcs of radius 14 and 46, clamped at x = 0. With 36 x 5 quads it locks.
/// The answers are those of CalculiX 2.20, with S8R elements on a finer mesh.
inline void run_hook() {
    constexpr int first = 5, second = 31, across = 5, n = first + second + 1;
    const double degree = EIGEN_PI / 180;
    std::vector<double> points;
    std::vector<int32_t> quads;
    for (int j = 0; j <= across; j++)
        for (int i = 0; i < n; i++) {
            const double a = degree * 60 * i / first, b = degree * 150 * (n - 1 - i) / second, z = 20.0 * j / across;
            if (i <= first) points.insert(points.end(), {14 * std::sin(a), 14 - 14 * std::cos(a), z});
            else points.insert(points.end(), {30 * std::sqrt(3.0) + 46 * std::cos(b), -16 + 46 * std::sin(b), z});
            if (const int32_t p = n * j + i; i > 0 && j > 0) quads.insert(quads.end(), {p - n - 1, p - n, p, p - 1});
        }
    const Arguments arguments = parse({"hook", "--thickness", "0.02", "--clamp", "x<0.001"});
    std::puts("\nA thin hook");
    const Outcome outcome = check_answer(make_model(thu::Mesh(3, points, quads), arguments), {}, 1.006e11, 8.27e4);
    require(outcome.locked, "the solver did not notice that the hook locks");
}

}  // namespace shell
