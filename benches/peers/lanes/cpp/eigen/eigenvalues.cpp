// Symmetric, Hermitian and general eigenvalues.
#include <Eigen/Eigenvalues>

#include "decomposition.h"

using namespace Eigen;

template <class M>
static void self_adjoint(Lanes& lanes, const M& a, bool vectors) {
    using Solver = SelfAdjointEigenSolver<M>;
    add_decomposition<Solver>(
        lanes, [a, vectors](Solver& solver) { solver.compute(a, vectors ? ComputeEigenvectors : EigenvaluesOnly); },
        [vectors](const Solver& solver, double* entries) {
            entries = write(entries, solver.eigenvalues());
            if (vectors) write(entries, solver.eigenvectors());
        });
}

static void general(Lanes& lanes, const MatrixXd& a, bool vectors) {
    using Solver = EigenSolver<MatrixXd>;
    add_decomposition<Solver>(
        lanes, [a, vectors](Solver& solver) { solver.compute(a, vectors); },
        [vectors](const Solver& solver, double* entries) {
            entries = write(entries, MatrixXcd(solver.eigenvalues()));
            if (vectors) write(entries, MatrixXcd(solver.eigenvectors()));
        });
}

void eigenvalue_lanes(const Job& job, Lanes& lanes) {
    // Eigen has no divide and conquer and no early deflation, so at large sizes it is far behind.
    const bool small = job.n <= 256;
    if (job.is("symmetric-eigenvalues") || (job.is("symmetric-eigen") && small)) {
        self_adjoint(lanes, job.operand<MatrixXd>(0), job.is("symmetric-eigen"));
    } else if (job.is("hermitian-eigenvalues") || (job.is("hermitian-eigen") && small)) {
        MatrixXcd a(job.n, job.n);
        a.real() = job.operand<MatrixXd>(0);
        a.imag() = job.operand<MatrixXd>(1);
        self_adjoint(lanes, a, job.is("hermitian-eigen"));
    } else if ((job.is("eigenvalues") || job.is("eigen")) && small) {
        general(lanes, job.operand<MatrixXd>(0), job.is("eigen"));
    }
}
