// Fixed sizes, in the same loops and memory layout as harness/src/fixed.rs.
#include <Eigen/LU>

#include "lane.h"

namespace {

constexpr int COUNT = 256;

template <class M, bool Chain, class Body>
struct FixedLane final : Lane {
    alignas(64) M out[COUNT];
    M a[COUNT], b[COUNT], c[COUNT];
    Eigen::Index count;
    Body body;

    FixedLane(const Job& job, const char* lane_name, Body body) : count(job.count), body(body) {
        name = lane_name;
        for (Eigen::Index i = 0; i < count; ++i) {
            out[i].setConstant(NAN);
            a[i] = job.load<M>(0, job.n, job.n, i);
            b[i] = job.load<M>(1, job.n, job.n, i);
            c[i] = job.load<M>(2, job.n, job.n, i);
        }
    }

    // Without `flatten`, GCC leaves some of Eigen's small kernels out of line.
    [[gnu::flatten]] void run(std::uint64_t times) override {
        while (times--) {
            clobber(this);
            if constexpr (Chain) {
                // Two matrices take turns, since Eigen's copy in `m = m * b` stalls on its own stores.
                M m = a[0], next;
                const Eigen::Index steps = count;
                for (Eigen::Index i = 0; i + 1 < steps; i += 2) {
                    body(next, m, b[i], c[i]);
                    body(m, next, b[i + 1], c[i + 1]);
                }
                out[0] = m;
                if (steps % 2) body(out[0], m, b[steps - 1], c[steps - 1]);
            } else {
                for (int i = 0; i < COUNT; ++i) body(out[i], a[i], b[i], c[i]);
            }
        }
    }

    void read(double* entries) const override {
        for (int i = 0; i < (Chain ? 1 : COUNT); ++i) entries = write(entries, out[i]);
    }
};

template <class M, class Body>
void add_fixed(const Job& job, Lanes& lanes, const char* name, Body body) {
    if (job.n != M::RowsAtCompileTime || job.single != std::is_same_v<typename M::Scalar, float>) return;
    if (job.chain) {
        lanes.push_back(new FixedLane<M, true, Body>(job, name, body));
    } else {
        lanes.push_back(new FixedLane<M, false, Body>(job, name, body));
    }
}

template <class M>
void products(const Job& job, Lanes& lanes) {
    using T = typename M::Scalar;
    if (job.is("fixed-mul")) {
        add_fixed<M>(job, lanes, "Eigen", [](M& out, const M& a, const M& b, const M&) {
            out.noalias() = a * b;
        });
    } else if (job.is("fixed-mul-add")) {
        add_fixed<M>(job, lanes, "Eigen", [](M& out, const M& a, const M& b, const M& c) {
            out.noalias() = a * b + c * T(2);
        });
        add_fixed<M>(job, lanes, "Eigen (lazy)", [](M& out, const M& a, const M& b, const M& c) {
            out.noalias() = a.lazyProduct(b) + c * T(2);
        });
    }
}

}  // namespace

void fixed_lanes(const Job& job, Lanes& lanes) {
    products<Eigen::Matrix3f>(job, lanes);
    products<Eigen::Matrix4f>(job, lanes);
    products<Eigen::Matrix3d>(job, lanes);
    products<Eigen::Matrix4d>(job, lanes);
    if (job.is("fixed-fpf")) {
        using M = Eigen::Matrix<double, 6, 6>;
        add_fixed<M>(job, lanes, "Eigen", [](M& out, const M& p, const M& f, const M& q) {
            out.noalias() = f * p * f.transpose() + q;
        });
        add_fixed<M>(job, lanes, "Eigen (lazy)", [](M& out, const M& p, const M& f, const M& q) {
            const M fp = f.lazyProduct(p);
            out.noalias() = fp.lazyProduct(f.transpose()) + q;
        });
    } else if (job.is("fixed-inverse")) {
        using M = Eigen::Matrix4f;
        add_fixed<M>(job, lanes, "Eigen", [](M& out, const M& a, const M&, const M&) {
            out.noalias() = a.inverse();
        });
    }
}
