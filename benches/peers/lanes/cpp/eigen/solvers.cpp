// A factorisation and one solve. Each decomposition keeps its storage from run to run.
#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <Eigen/QR>
#include <memory>

#include "lane.h"

using namespace Eigen;

template <template <class> class Solver>
static void solve(const Job& job, Lanes& lanes) {
    const Index n = job.n;
    if (!job.fixed) {
        add<VectorXd>(lanes, "Eigen", n, 1,
                      [a = job.load<MatrixXd>(0, n, n), b = job.load<VectorXd>(1, n, 1),
                       solver = std::make_unique<Solver<MatrixXd>>()](VectorXd& x) {
                          x = solver->compute(a).solve(b);
                      });
    } else if (n == 6) {
        using M = Matrix<double, 6, 6>;
        using V = Matrix<double, 6, 1>;
        using Results = Matrix<double, 6, Dynamic>;
        std::vector<M> a;
        std::vector<V> b;
        for (Index i = 0; i < job.count; ++i) {
            a.push_back(job.load<M>(0, n, n, i));
            b.push_back(job.load<V>(1, n, 1, i));
        }
        add<Results>(lanes, "Eigen", n, job.count, [a, b](Results& x) {
            for (std::size_t i = 0; i < a.size(); ++i) x.col(i) = V(Solver<M>(a[i]).solve(b[i]));
        });
    }
}

template <class M> using Lu = PartialPivLU<M>;
template <class M> using Llt = LLT<M>;
template <class M> using Qr = HouseholderQR<M>;

void solver_lanes(const Job& job, Lanes& lanes) {
    if (job.is("lu")) solve<Lu>(job, lanes);
    if (job.is("cholesky")) solve<Llt>(job, lanes);
    if (job.is("qr")) solve<Qr>(job, lanes);
}
