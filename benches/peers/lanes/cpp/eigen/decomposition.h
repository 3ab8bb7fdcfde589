// A lane whose result stays in one of Eigen's solvers, which keeps its storage from run to run.
#pragma once

#include <complex>

#include "lane.h"

// Lists a complex matrix, with each real part before its imaginary part.
inline double* write(double* entries, const Eigen::MatrixXcd& matrix) {
    for (const std::complex<double>& entry : matrix.reshaped()) {
        *entries++ = entry.real();
        *entries++ = entry.imag();
    }
    return entries;
}

// Runs `compute(solver)`. `list(solver, entries)` then gives the result, in the order of `Spectral`.
template <class Solver, class Compute, class List>
struct DecompositionLane final : Lane {
    Solver solver;
    Compute compute;
    List list;

    DecompositionLane(Compute compute, List list) : compute(std::move(compute)), list(list) { name = "Eigen"; }

    void run(std::uint64_t times) override {
        while (times--) {
            clobber(this);
            compute(solver);
        }
    }

    void read(double* entries) const override { list(solver, entries); }
};

template <class Solver, class Compute, class List>
void add_decomposition(Lanes& lanes, Compute compute, List list) {
    lanes.push_back(new DecompositionLane<Solver, Compute, List>(std::move(compute), list));
}
