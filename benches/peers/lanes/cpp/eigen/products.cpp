// Products of dynamic matrices, with every temporary allocated beforehand.
#include "lane.h"

using namespace Eigen;

template <class M>
static void gemm(const Job& job, Lanes& lanes) {
    const M a = job.load<M>(0, job.m, job.k), b = job.load<M>(1, job.k, job.n);
    add<M>(lanes, "Eigen", job.m, job.n, [a, b](M& out) { out.noalias() = a * b; });
    // The unblocked product can win only where blocking has too little to work on.
    if (std::min({job.m, job.k, job.n}) <= 48) {
        add<M>(lanes, "Eigen (lazy)", job.m, job.n, [a, b](M& out) { out.noalias() = a.lazyProduct(b); });
    }
}

void product_lanes(const Job& job, Lanes& lanes) {
    using M = MatrixXd;
    using V = VectorXd;
    const Index m = job.m, k = job.k, n = job.n;
    const auto in = [&](int position, Index rows, Index cols) { return job.load<M>(position, rows, cols); };
    const auto vector = [&](int position, Index len) { return job.load<V>(position, len, 1); };
    if (job.is("gemm")) {
        job.single ? gemm<MatrixXf>(job, lanes) : gemm<MatrixXd>(job, lanes);
    } else if (job.is("gemv")) {
        add<V>(lanes, "Eigen", m, 1, [a = in(0, m, n), x = vector(1, n)](V& out) { out.noalias() = a * x; });
    } else if (job.is("gemv-t")) {
        add<V>(lanes, "Eigen", n, 1, [a = in(0, m, n), x = vector(1, m)](V& out) {
            out.noalias() = a.transpose() * x;
        });
    } else if (job.is("row-sums")) {
        add<V>(lanes, "Eigen (by ones)", m, 1, [a = in(0, m, n), ones = V(V::Ones(n))](V& out) {
            out.noalias() = a * ones;
        });
    } else if (job.is("col-sums")) {
        add<V>(lanes, "Eigen (by ones)", n, 1, [a = in(0, m, n), ones = V(V::Ones(m))](V& out) {
            out.noalias() = a.transpose() * ones;
        });
    } else if (job.is("sum-product")) {
        add<M>(lanes, "Eigen", m, n,
               [a = in(0, m, k), b = in(1, m, k), c = in(2, k, n), d = in(3, k, n), left = M(m, k),
                right = M(k, n)](M& out) mutable {
                   left = a + b;
                   right = c - d;
                   out.noalias() = left * right;
               });
    } else if (job.is("layer")) {
        add<MatrixXf>(lanes, "Eigen", m, n,
                      [w = job.load<MatrixXf>(0, m, k), x = job.load<MatrixXf>(1, k, n),
                       bias = job.load<VectorXf>(2, m, 1)](MatrixXf& out) {
                          out.noalias() = w * x;
                          for (auto col : out.colwise()) col = (col + bias).cwiseMax(0.0f);
                      });
    } else if (job.is("abx")) {
        add<V>(lanes, "Eigen", m, 1,
               [a = in(0, m, k), b = in(1, k, n), x = vector(2, n), bx = V(k)](V& out) mutable {
                   bx.noalias() = b * x;
                   out.noalias() = a * bx;
               });
    }
}
