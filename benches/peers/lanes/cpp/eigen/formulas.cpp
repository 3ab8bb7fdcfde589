// Each formula in Eigen's plain spelling. These lanes are shown beside the expert's, as no rival.
#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <unsupported/Eigen/KroneckerProduct>

#include "lane.h"

using namespace Eigen;
using M = MatrixXd;
using V = VectorXd;

// `SHIFT` in the harness.
constexpr double shift = 0.3;

void formula_lanes(const Job& job, Lanes& lanes) {
    const Index m = job.m, n = job.n;
    const auto in = [&](int position) { return job.operand<M>(position); };
    const auto vec = [&](int position) { return job.operand<V>(position); };
    // The driver knows these lanes by the end of their name.
    const char* name = "Eigen (as written)";
    const auto matrix = [&](auto body) { add<M>(lanes, name, job.rows, job.cols, std::move(body)); };
    const auto vector = [&](auto body) { add<V>(lanes, name, job.rows, 1, std::move(body)); };

    if (job.is("gram")) {
        matrix([a = in(0)](M& out) { out = a * a.transpose(); });
    } else if (job.is("gram-sum")) {
        matrix([a = in(0), b = in(1)](M& out) { out = a * b.transpose() + b * a.transpose(); });
    } else if (job.is("gram-weighted")) {
        matrix([x = in(0), w = vec(1)](M& out) { out = x.transpose() * w.asDiagonal() * x; });
    } else if (job.is("repeat")) {
        matrix([a = in(0), b = in(1)](M& out) { out = a * b + a * b; });
    } else if (job.is("factor")) {
        matrix([a = in(0), b = in(1), c = in(2)](M& out) { out = a * b + a * c; });
    } else if (job.is("distribute")) {
        vector([a = in(0), b = in(1), c = in(2), x = vec(3)](V& out) { out = (a + b * c) * x; });
    } else if (job.is("product-chain")) {
        matrix([a = in(0), b = in(1), c = in(2), d = in(3)](M& out) { out = a * b * c * d; });
    } else if (job.is("product-triangle")) {
        matrix([a = in(0), b = in(1)](M& out) { out = a.triangularView<Lower>() * b; });
    } else if (job.is("product-diagonal")) {
        vector([a = in(0), b = in(1)](V& out) { out = (a * b).diagonal(); });
    } else if (job.is("product-block")) {
        matrix([a = in(0), b = in(1), n](M& out) { out = (a * b).block(n / 4, n / 4, out.rows(), out.cols()); });
    } else if (std::string_view(job.work).substr(0, 6) == "solve-") {
        matrix([a = in(0), b = in(1)](M& out) { out = a.lu().solve(b); });
    } else if (job.is("cholesky-inverse")) {
        matrix([llt = LLT<M>(in(0)), n](M& out) { out = llt.solve(M::Identity(n, n)); });
    } else if (job.is("inverse-times")) {
        matrix([a = in(0), b = in(1)](M& out) { out = a.inverse() * b; });
    } else if (job.is("least-squares")) {
        vector([x = in(0), y = vec(1)](V& out) { out = (x.transpose() * x).inverse() * x.transpose() * y; });
    } else if (job.is("gls")) {
        vector([x = in(0), c = in(1), y = vec(2)](V& out) {
            out = (x.transpose() * c.inverse() * x).inverse() * x.transpose() * c.inverse() * y;
        });
    } else if (job.is("ridge")) {
        vector([a = in(0), b = vec(1), n](V& out) {
            out = (a.transpose() * a + shift * M::Identity(n, n)).inverse() * a.transpose() * b;
        });
    } else if (job.is("kalman-gain")) {
        matrix([p = in(0), h = in(1), r = in(2)](M& out) {
            out = p * h.transpose() * (r + h * p * h.transpose()).inverse();
        });
    } else if (job.is("restoration")) {
        vector([h = in(0), y = vec(1), x = vec(2), n](V& out) {
            const M pseudo = h.transpose() * (h * h.transpose()).inverse();
            out = pseudo * y + (M::Identity(n, n) - pseudo * h) * x;
        });
    } else if (job.is("gp-covariance")) {
        matrix([k = in(0), b = in(1), c = in(2), m](M& out) {
            out = c - b.transpose() * (k + shift * M::Identity(m, m)).inverse() * b;
        });
    } else if (job.is("joseph")) {
        matrix([k = in(0), h = in(1), p = in(2), r = in(3), n](M& out) {
            const M a = M::Identity(n, n) - k * h;
            out = a * p * a.transpose() + k * r * k.transpose();
        });
    } else if (job.is("woodbury")) {
        vector([d = vec(0), u = in(1), b = vec(2), n](V& out) {
            const DiagonalMatrix<double, Dynamic> di = d.asDiagonal().inverse();
            out = di * b - di * u * (M::Identity(n, n) + u.transpose() * di * u).inverse() * u.transpose() * di * b;
        });
    } else if (job.is("schur-complement")) {
        matrix([a = in(0), b = in(1), c = in(2), d = in(3)](M& out) { out = d - c * a.inverse() * b; });
    } else if (job.is("newton")) {
        vector([h = in(0), a = in(1), w = vec(2), g = vec(3), x = vec(4)](V& out) {
            out = x - (h + a.transpose() * w.asDiagonal() * a).inverse() * g;
        });
    } else if (job.is("reflection")) {
        matrix([v = vec(0), a = in(1), m](M& out) { out = (M::Identity(m, m) - 2.0 * v * v.transpose()) * a; });
    } else if (job.is("kronecker")) {
        vector([d = in(0), v = vec(1), n](V& out) {
            // Without `eval`, Eigen computes each entry of the sum again for every use, and takes minutes.
            const M i = M::Identity(n, n);
            out = (kroneckerProduct(i, d).eval() + kroneckerProduct(d, i).eval()) * v;
        });
    } else if (job.is("shared-product")) {
        matrix([a = in(0), b = in(1)](M& out) { out = a * b + (a * b).transpose(); });
    } else if (job.is("product-sum")) {
        vector([a = in(0), b = in(1)](V& out) { out(0) = (a * b).sum(); });
    }
}
