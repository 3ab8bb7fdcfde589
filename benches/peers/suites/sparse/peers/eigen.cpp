// Eigen's lanes. `with_eigen.rs` declares these functions.

#include <Eigen/Sparse>
#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <vector>

using namespace Eigen;
using Csr = SparseMatrix<double, RowMajor>;
using Rows = Matrix<double, Dynamic, Dynamic, RowMajor>;

struct Entries {
    Index rows, cols, len;
    const int *i, *j;
    const double* values;

    std::vector<Triplet<double>> triplets() const {
        std::vector<Triplet<double>> list;
        for (Index k = 0; k < len; ++k) list.emplace_back(i[k], j[k], values[k]);
        return list;
    }

    Csr compressed() const {
        Csr a(rows, cols);
        auto list = triplets();
        a.setFromTriplets(list.begin(), list.end());
        return a;
    }
};

struct Lane {
    std::function<void(uint64_t)> run;
    std::function<MatrixXd()> result;
    MatrixXd reported;
};

MatrixXd report(const Csr& c) {
    return c * VectorXd::NullaryExpr(c.cols(), [](Index j) { return 1.0 + j % 7; }).eval();
}

template <class Dense> MatrixXd report(const Dense& y) { return y; }

template <class Out, class Body> Lane* lane(Out first, Body body) {
    auto out = std::make_shared<Out>(std::move(first));
    auto run = [out, body = std::move(body)](uint64_t times) {
        while (times--) {
            asm volatile("" : : "r"(&body), "r"(out.get()) : "memory");
            body(*out);
        }
    };
    return new Lane{std::move(run), [out] { return report(*out); }, {}};
}

template <class Dense, class Sparse> Lane* times(Sparse a, Dense x, bool transposed) {
    Dense y = Dense::Constant(transposed ? a.cols() : a.rows(), x.cols(), NAN);
    if (transposed) return lane(y, [=](Dense& y) { y.noalias() = a.transpose() * x; });
    return lane(y, [=](Dense& y) { y.noalias() = a * x; });
}

template <int Part> Lane* cg(Csr a, VectorXd b, int iterations) {
    return lane(VectorXd(b.size()), [=](VectorXd& y) {
        ConjugateGradient<Csr, Part, IdentityPreconditioner> solver(a);
        y = solver.setTolerance(0).setMaxIterations(iterations).solve(b);
    });
}

extern "C" {

// `count` is the columns of `x`, or the iterations of CG.
Lane* eigen_new(const char* spelling, const Entries* first, const Entries* second, const double* dense,
                int count, bool transposed) {
    std::string name = spelling;
    Csr a = first->compressed(), b = second->compressed();
    Index height = transposed ? a.rows() : a.cols();
    auto thin = [&] { return Map<const MatrixXd>(dense, height, count); };
    Map<const VectorXd> x(dense, height);
    if (name == "vector") return times<VectorXd>(a, x, transposed);
    if (name == "vector, CSC") return times<VectorXd>(SparseMatrix<double>(a), x, transposed);
    if (name == "thin") return times<MatrixXd>(a, thin(), transposed);
    if (name == "thin rows") return times<Rows>(a, thin(), transposed);
    if (name == "sum") return lane(Csr(), [=](Csr& c) { c = a + b; });
    if (name == "product") return lane(Csr(), [=](Csr& c) { c = a * b; });
    if (name == "cg") return cg<Lower | Upper>(a, x, count);
    if (name == "cg, one triangle") return cg<Lower>(a.triangularView<Lower>(), x, count);
    auto list = first->triplets();
    if (name == "sorted triplets") {
#if EIGEN_VERSION_AT_LEAST(3, 4, 90)
        return lane(a, [=](Csr& c) { c.setFromSortedTriplets(list.begin(), list.end()); });
#endif
    }
    return lane(a, [=](Csr& c) { c.setFromTriplets(list.begin(), list.end()); });
}

void eigen_run(Lane* lane, uint64_t times) { lane->run(times); }

const double* eigen_result(Lane* lane, size_t* len) {
    lane->reported = lane->result();
    *len = lane->reported.size();
    return lane->reported.data();
}

void eigen_free(Lane* lane) { delete lane; }
}
