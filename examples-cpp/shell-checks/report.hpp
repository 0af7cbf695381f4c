// The table of answers beside their references.
#pragma once

#include <chrono>
#include <cmath>
#include <cstdio>
#include <string>
#include <utility>

#include <thu.hpp>

#include "../shell/require.hpp"

namespace shell {

inline void start_table(const char *title) {
    std::printf("\n%-36s %8s %8s %12s %12s %9s\n", title, "elements", "unknowns", "answer", "reference", "error");
}

/// Prints a line, and returns the relative error.
inline double report(const std::string &name, const thu::Space &space, double answer, double reference) {
    const double error = answer / reference - 1;
    std::printf("%-36s %8d %8d %12.6g %12.6g %+8.3f%%\n", name.c_str(), space.n_elements(), 3 * space.n_functions(),
                answer, reference, 100 * error);
    std::fflush(stdout);
    require(std::isfinite(error), name + " has no finite answer");
    return error;
}

class Stopwatch {
public:
    /// The seconds since the last call, or since it was made.
    double lap() {
        const auto start = std::exchange(start_, Clock::now());
        return std::chrono::duration<double>(start_ - start).count();
    }

private:
    using Clock = std::chrono::steady_clock;
    Clock::time_point start_ = Clock::now();
};

inline void report_times(double building, double solving) {
    std::printf("    building with the accuracy option took %.2f s, %.0f%% of the %.2f s to assemble and solve\n",
                building, 100 * building / solving, solving);
}

}  // namespace shell
