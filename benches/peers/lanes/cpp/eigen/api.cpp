// The C functions that eigen.rs calls.
#include <string>

#include "lane.h"

extern "C" {

const char* eigen_about() {
    static const std::string about =
#ifdef EIGEN_VERSION_STRING
        std::string("Eigen " EIGEN_VERSION_STRING) +
#else
        "Eigen 3." + std::to_string(EIGEN_MAJOR_VERSION) + "." + std::to_string(EIGEN_MINOR_VERSION) +
#endif
        " (compiler " __VERSION__ ")";
    return about.c_str();
}

// Passes each of the job's lanes, with its name, to `take`, which then owns it.
void eigen_lanes(const Job* job, void* context, void (*take)(void*, Lane*, const char*)) {
    Lanes lanes;
    fixed_lanes(*job, lanes);
#ifdef FULL
    entrywise_lanes(*job, lanes);
    product_lanes(*job, lanes);
    solver_lanes(*job, lanes);
    formula_lanes(*job, lanes);
    eigenvalue_lanes(*job, lanes);
    svd_lanes(*job, lanes);
    expm_lanes(*job, lanes);
#endif
    for (Lane* lane : lanes) take(context, lane, lane->name);
}

void eigen_run(Lane* lane, std::uint64_t times) { lane->run(times); }
void eigen_read(const Lane* lane, double* entries) { lane->read(entries); }
void eigen_free(Lane* lane) { delete lane; }
}
