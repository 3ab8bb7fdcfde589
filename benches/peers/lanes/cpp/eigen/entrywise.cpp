// Entrywise formulas and reductions on dynamic matrices.
#include "lane.h"

using namespace Eigen;

// Without this, GCC leaves the evaluator of a long expression out of line, at a third of the speed.
#define FLAT __attribute__((flatten))

template <class M>
static void gauss(const Job& job, Lanes& lanes) {
    add<M>(lanes, "Eigen", job.m, job.n, [a = job.load<M>(0, job.m, job.n)](M& out) FLAT {
        out.array() = (-a.array().square()).exp();
    });
}

void entrywise_lanes(const Job& job, Lanes& lanes) {
    using M = MatrixXd;
    const Index m = job.m, n = job.n;
    const auto in = [&](int position) { return job.load<M>(position, m, n); };
    if (job.is("axpy")) {
        add<M>(lanes, "Eigen", m, n, [a = in(0), b = in(1)](M& out) FLAT { out = a + b * 2.0; });
    } else if (job.is("sum5")) {
        add<M>(lanes, "Eigen", m, n, [a = in(0), b = in(1), c = in(2), d = in(3), e = in(4)](M& out) FLAT {
            out = a + b + c + d + e;
        });
    } else if (job.is("add-t")) {
        add<M>(lanes, "Eigen", m, n, [a = in(0), b = job.load<M>(1, n, m)](M& out) FLAT {
            out = a + b.transpose();
        });
    } else if (job.is("distance")) {
        add<M>(lanes, "Eigen", 1, 1, [a = in(0), b = in(1)](M& out) FLAT {
            out(0, 0) = (a - b).squaredNorm();
        });
    } else if (job.is("gauss")) {
        job.single ? gauss<MatrixXf>(job, lanes) : gauss<MatrixXd>(job, lanes);
    } else if (job.is("stencil")) {
        add<M>(lanes, "Eigen", m, n, [u = in(0), m, n](M& out) FLAT {
            const auto at = [&](Index i, Index j) { return u.block(i, j, m - 2, n - 2); };
            out.block(1, 1, m - 2, n - 2) =
                at(1, 1) + (at(0, 1) + at(2, 1) + at(1, 0) + at(1, 2) - at(1, 1) * 4.0) * 0.1;
        });
    } else if (job.is("col-sums")) {
        add<RowVectorXd>(lanes, "Eigen", 1, n, [a = in(0)](auto& out) FLAT { out = a.colwise().sum(); });
    } else if (job.is("row-sums")) {
        add<VectorXd>(lanes, "Eigen", m, 1, [a = in(0)](auto& out) FLAT { out = a.rowwise().sum(); });
    }
}
