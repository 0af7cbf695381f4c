// A linear, rotation-free Kirchhoff-Love shell solver that refines to a tolerance. arguments.hpp has its usage.
// It exits with 0 if the tolerance was met, with 2 if it gave up before that, and with 1 after an error.
#include <cstdio>

#include "model.hpp"

int main(int argc, char **argv) try {
    const shell::Arguments arguments = shell::parse({argv + 1, argv + argc});
    shell::Model model = shell::read_model(arguments);
    const shell::Outcome outcome = shell::solve_to_tolerance(std::move(model.space), model.problem, arguments.goal);

    const shell::Solution &solution = *outcome.solution;
    solution.resultants.write_vtu(arguments.output);
    std::printf("largest displacement %.4g, and von Mises stress %.4g; wrote %s\n", solution.largest_displacement(),
                solution.resultants.von_mises().maxCoeff(), arguments.output.c_str());
    if (!outcome.met) std::puts("the tolerance was NOT met: refining further would pass --most-unknowns or the deepest level");
    return outcome.met ? 0 : 2;
} catch (const std::exception &error) {
    std::fflush(stdout);
    std::fprintf(stderr, "shell: %s\n", error.what());
    return 1;
}
