// Checks the shell solver.
//
//     checks [--small]             problems with known answers; with --small it stops refining sooner. It reads
//                                  roof.msh and hemisphere.msh from the present folder.
//     checks --cad                 the same for roof.thu and plate.thu, which are made from STEP files
//     checks --balance ARGUMENT... the balance and the energy of one solution, for the solver's own arguments
//     checks --answer WORK DISPLACEMENT ARGUMENT...
//                                  that the solver comes within its tolerance of these
#include <cstdio>
#include <string>

#include "folded_plates.hpp"
#include "from_cad.hpp"
#include "own_weight.hpp"
#include "study.hpp"
#include "zero_modes.hpp"

namespace {

void run_benchmarks(bool small) {
    using namespace shell;
    const double settled = small ? 2e-3 : 5e-4;
    check_zero_modes("shell", wavy_shell());
    check_zero_modes("stiffened panel", stiffened_panel());
    run_folded_plates();
    run_hook();
    start_table("Paved meshes");
    run_paved(scordelis_lo_roof(), false);
    run_paved(pinched_hemisphere(), true);
    start_table("Known shapes, refined adaptively");
    run_adaptively(square_plate(), settled);
    run_adaptively(circular_plate(), settled);
    run_adaptively(scordelis_lo_roof(), settled);
    run_adaptively(pinched_hemisphere(), settled);
}

}  // namespace

int main(int argc, char **argv) try {
    using namespace shell;
    const std::string mode = argc > 1 ? argv[1] : "";
    if (mode == "--cad") {
        run_from_cad();
    } else if (mode == "--balance") {
        check_own_weight(parse({argv + 2, argv + argc}));
    } else if (mode == "--answer" && argc > 4) {
        const Arguments arguments = parse({argv + 4, argv + argc});
        check_answer(read_model(arguments), arguments.goal, number(mode, argv[2]), number(mode, argv[3]));
    } else {
        require(argc == 1 || (argc == 2 && mode == "--small"), "the top of shell-checks/main.cpp has the usage");
        run_benchmarks(argc == 2);
    }
    return 0;
} catch (const std::exception &error) {
    std::fflush(stdout);
    std::fprintf(stderr, "FAILED: %s\n", error.what());
    return 1;
}
