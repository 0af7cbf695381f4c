// Solves a shell under its own weight, and refines until the error of the load's work meets a tolerance.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <memory>
#include <vector>

#include "resultants.hpp"
#include "structure.hpp"

namespace shell {

struct Problem {
    Material material;
    Vector3d weight_per_area;
    std::vector<int32_t> clamped;  ///< Tags, or thu::whole_boundary.
};

struct Goal {
    double tolerance = 0.01;
    int most_unknowns = 500000;
    bool uniform = false;  ///< Refine everywhere, for comparison.
};

/// A copy of a space, with three coordinates also if it is planar.
inline thu::Space in_space(const thu::Space &space) {
    thu::Space surface = space.clone();
    if (space.dim() == 2) {
        const thu::Matrix flat = space.control_points();
        thu::EigenMatrix points = thu::EigenMatrix::Zero(space.n_functions(), 3);
        points.leftCols(2) = thu::eigen(flat);
        surface.set_control_points(3, points);
    }
    return surface;
}

inline Structure loaded_structure(const thu::Space &surface, const Problem &problem) {
    Structure structure(surface, problem.material);
    structure.add_distributed_load(problem.weight_per_area);
    for (int32_t tag : problem.clamped) structure.clamp(tag);
    return structure;
}

/// The answer in one space. Its parts refer to each other, so it cannot move.
struct Solution {
    Solution(const thu::Space &space, const Problem &problem)
        : surface(in_space(space)), structure(loaded_structure(surface, problem)), displacement(structure.solve()),
          resultants(surface, problem.material, displacement), work(structure.load().dot(displacement)) {}
    Solution(const Solution &) = delete;

    /// The error of the work, as a share of it.
    double estimate() const { return resultants.errors().sum() / work; }

    /// A thin curved shell that cannot bend without stretching comes out too stiff. Its membrane forces then swing
    /// within each element, so recovery takes a large part of them away.
    bool locks(double tolerance) const {
        const double swings = resultants.membrane_errors.sum();
        return swings > 0.1 * resultants.membrane_work && resultants.membrane_work > tolerance * work;
    }

    double largest_displacement() const {
        const thu::Anchors at = surface.anchors();
        const thu::Matrix values = surface.evaluate(3, displacement, thu::Order::value, at.elements, at.uv);
        return thu::eigen(values).rowwise().norm().maxCoeff();
    }

    thu::Space surface;
    Structure structure;
    VectorXd displacement;
    Resultants resultants;
    double work;
};

/// Elements at an extraordinary vertex shrink by 4 with each level, so their bending stiffness grows by 16.
/// A few levels past this one, its rounding errors show in the answer.
constexpr int deepest_level = 5;

/// Each element's error, but zero where it is refined no further.
inline VectorXd mendable(const thu::Space &space, VectorXd errors) {
    for (thu::Element element : space.elements())
        if (element.address().level >= deepest_level) errors[element.index()] = 0;
    return errors;
}

/// The least error among the worst elements, which hold a share of it all. It is lowered a little, so that
/// mirror images fare alike.
inline double threshold(const VectorXd &errors, double share) {
    double least = INFINITY;
    for (int32_t e : thu::mark_dorfler(errors, share)) least = std::min(least, errors[e]);
    return 0.99 * least;
}

inline std::vector<int32_t> at_least(const VectorXd &errors, double threshold) {
    std::vector<int32_t> marked;
    for (int32_t e = 0; e < errors.size(); e++)
        if (errors[e] >= threshold) marked.push_back(e);
    return marked;
}

/// Refines where most of the error is. Only then does a small change of the work mean a small error.
///
/// Where a clamp ends or a joint has a corner, one level only halves the error. So an element gets a further
/// level for each factor by which it stands out.
inline void refine_worst(thu::Space &space, const Resultants &resultants) {
    constexpr double share = 0.8, factor = 8;
    VectorXd errors = mendable(space, resultants.errors());
    const double least = threshold(errors, share);
    for (std::vector<int32_t> marked; !(marked = at_least(errors, least)).empty();) {
        const thu::Space before = space.clone();
        space.refine_rings(marked);
        errors = mendable(space, errors(thu::element_origins(before, space).elements) / factor);
    }
}

struct Outcome {
    std::unique_ptr<Solution> solution;
    bool met = false;
    bool locked = false;  ///< At some step.
};

/// Refines and refits until the estimate and the change of the work are both within the tolerance, and nothing locks.
inline Outcome solve_to_tolerance(thu::Space space, const Problem &problem, const Goal &goal) {
    const auto start = std::chrono::steady_clock::now();
    std::printf("%8s %9s %12s %12s %9s %9s %8s\n", "elements", "unknowns", "work", "displacement", "estimate", "change", "seconds");
    Outcome outcome;
    for (double before = INFINITY;; before = outcome.solution->work) {
        outcome.solution.reset();
        outcome.solution = std::make_unique<Solution>(space, problem);
        const Solution &now = *outcome.solution;
        require(now.work > 0 && std::isfinite(now.work), "the load does no work that a double can hold");
        const double change = std::abs(before / now.work - 1);
        const bool locks = now.locks(goal.tolerance);
        const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
        std::printf("%8d %9d %12.5g %12.5g %8.3f%% ", space.n_elements(), 3 * space.n_functions(), now.work,
                    now.largest_displacement(), 100 * now.estimate());
        std::isfinite(change) ? std::printf("%8.3f%%", 100 * change) : std::printf("%9s", "");
        std::printf(" %8.1f%s\n", time.count(), locks ? "  it locks" : "");
        std::fflush(stdout);

        outcome.locked |= locks;
        outcome.met = now.estimate() < goal.tolerance && change < goal.tolerance && !locks;
        if (outcome.met) return outcome;
        const int32_t functions = space.n_functions();
        goal.uniform ? space.refine_uniform() : refine_worst(space, now.resultants);
        if (space.n_functions() == functions || 3 * space.n_functions() > goal.most_unknowns) return outcome;
        space.refit();
    }
}

}  // namespace shell
