// What the Eigen lanes share: the job as Rust describes it, and the timing loop.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <string_view>
#include <vector>

// Mirrors `Job` in eigen.rs.
struct Job {
    const char* work;
    bool single;  // f32
    bool fixed;
    bool chain;
    Eigen::Index m, k, n;
    Eigen::Index count;           // sets of operands
    Eigen::Index operands;        // in each set
    const double* const* inputs;  // set by set, each column-major
    const Eigen::Index* shapes;   // the rows and columns of each operand
    Eigen::Index rows, cols;      // of the result

    bool is(std::string_view name) const { return name == work; }

    template <class M>
    M load(int position, Eigen::Index rows, Eigen::Index cols, Eigen::Index set = 0) const {
        Eigen::Map<const Eigen::MatrixXd> data(inputs[set * operands + position], rows, cols);
        return data.template cast<typename M::Scalar>();
    }

    template <class M>
    M operand(int position) const {
        return load<M>(position, shapes[2 * position], shapes[2 * position + 1]);
    }
};

struct Lane {
    const char* name;
    virtual ~Lane() = default;
    virtual void run(std::uint64_t times) = 0;
    virtual void read(double* entries) const = 0;
};

using Lanes = std::vector<Lane*>;

// Like Rust's `black_box`: the compiler must assume that anything was read and changed.
inline void clobber(const void* pointer) { asm volatile("" : : "r"(pointer) : "memory"); }

template <class M>
double* write(double* entries, const M& matrix) {
    for (Eigen::Index i = 0; i < matrix.size(); ++i) *entries++ = matrix.data()[i];
    return entries;
}

// Runs `body(out)`. The operands and temporaries are the closure's captures.
template <class Out, class Body>
struct DynamicLane final : Lane {
    Out out;
    Body body;

    DynamicLane(Eigen::Index rows, Eigen::Index cols, Body body)
        : out(Out::Constant(rows, cols, NAN)), body(std::move(body)) {}

    void run(std::uint64_t times) override {
        while (times--) {
            clobber(this);
            body(out);
        }
    }

    void read(double* entries) const override { write(entries, out); }
};

template <class Out, class Body>
void add(Lanes& lanes, const char* name, Eigen::Index rows, Eigen::Index cols, Body body) {
    lanes.push_back(new DynamicLane<Out, Body>(rows, cols, std::move(body)));
    lanes.back()->name = name;
}

// Each adds the lanes that it has for the job, if any.
void fixed_lanes(const Job& job, Lanes& lanes);
void entrywise_lanes(const Job& job, Lanes& lanes);
void product_lanes(const Job& job, Lanes& lanes);
void solver_lanes(const Job& job, Lanes& lanes);
void formula_lanes(const Job& job, Lanes& lanes);
void eigenvalue_lanes(const Job& job, Lanes& lanes);
void svd_lanes(const Job& job, Lanes& lanes);
void expm_lanes(const Job& job, Lanes& lanes);
