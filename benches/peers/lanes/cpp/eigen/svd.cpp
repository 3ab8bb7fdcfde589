// The SVD by divide and conquer, which uses Jacobi's method on small matrices.

// Options given at run time are the only kind in Eigen 3.4, and need just one instantiation.
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

#include <Eigen/SVD>

#include "decomposition.h"

using namespace Eigen;

void svd_lanes(const Job& job, Lanes& lanes) {
    using Solver = BDCSVD<MatrixXd>;
    const bool vectors = job.is("svd");
    if (!vectors && !job.is("singular-values")) return;
    const unsigned options = vectors ? ComputeThinU | ComputeThinV : 0;
    add_decomposition<Solver>(
        lanes, [a = job.operand<MatrixXd>(0), options](Solver& solver) { solver.compute(a, options); },
        [vectors](const Solver& solver, double* entries) {
            entries = write(entries, solver.singularValues());
            if (vectors) write(write(entries, solver.matrixU()), solver.matrixV());
        });
}
