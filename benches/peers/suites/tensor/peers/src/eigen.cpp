// Eigen's lanes. Its Tensor has no batched product, so those lanes map each matrix.

#include <Eigen/Core>
#include <unsupported/Eigen/CXX11/Tensor>

#include <functional>
#include <memory>
#include <string>

using Eigen::Index;
template <Index... Axes> using Fixed = Eigen::IndexList<Eigen::type2index<Axes>...>;
using Shape = Eigen::array<Index, 3>;

// The layout of `Description` in with_eigen.rs.
struct Description {
    const char* name;
    bool is_f32;
    Index shapes[3][3];
    const double *a, *b;
    double stencil[2];
};

struct Lane {
    std::function<void()> run;
    std::function<void(double*)> read;
};

template <class T> using Cube = Eigen::Tensor<T, 3, Eigen::RowMajor>;

// `Side` is the size of each matrix, if that is known.
template <class T, int Side, bool Transposes> void products(Cube<T>& out, const Cube<T>& a, const Cube<T>& b) {
    using Matrix = Eigen::Matrix<T, Side, Side, Eigen::RowMajor>;
    auto at = [](auto& cube, Index n) {
        const Index rows = cube.dimension(1), cols = cube.dimension(2);
        return Eigen::Map<Matrix>(const_cast<T*>(cube.data()) + n * rows * cols, rows, cols);
    };
    for (Index n = 0; n < a.dimension(0); ++n) {
        if constexpr (Transposes) at(out, n).noalias() = at(a, n) * at(b, n).transpose();
        else at(out, n).noalias() = at(a, n) * at(b, n);
    }
}

template <class T> Lane* make(const Description& d) {
    auto cubes = std::make_shared<std::array<Cube<T>, 4>>();
    Cube<T>&a = (*cubes)[0], &b = (*cubes)[1], &out = (*cubes)[2], &lines = (*cubes)[3];
    for (int k = 0; k < 3; ++k) (*cubes)[k].resize(d.shapes[k][0], d.shapes[k][1], d.shapes[k][2]);
    std::copy_n(d.a, a.size(), a.data());
    std::copy_n(d.b, b.size(), b.data());
    out.setConstant(NAN);
    const Index p = a.dimension(0), q = a.dimension(1), r = a.dimension(2);
    lines.resize(p, q, 1);
    auto flat = [](Cube<T>& cube, Index rows) {
        return Eigen::TensorMap<Eigen::Tensor<T, 2, Eigen::RowMajor>, Eigen::Aligned>(cube.data(), rows, cube.size() / rows);
    };

    const std::string name = d.name;
    std::function<void()> run;
    if (name == "arithmetic-") run = [&] { out = a * b + T(2); };
    if (name.rfind("broadcast", 0) == 0) {
        const Shape times{p / b.dimension(0), q / b.dimension(1), r / b.dimension(2)};
        run = [&, times] { out = a * b.broadcast(times); };
    }
    if (name == "sum-0") run = [=, &a, &out] { flat(out, q) = a.sum(Fixed<0>()); };
    if (name == "sum-1") run = [=, &a, &out] { flat(out, p) = a.sum(Fixed<1>()); };
    if (name == "sum-2") run = [=, &a, &out] { flat(out, p) = a.sum(Fixed<2>()); };
    if (name == "max-2") run = [=, &a, &out] { flat(out, p) = a.maximum(Fixed<2>()); };
    if (name == "sum-01") run = [=, &a, &out] {
        Eigen::TensorMap<Eigen::Tensor<T, 1, Eigen::RowMajor>>(out.data(), r) = a.sum(Fixed<0, 1>());
    };
    if (name == "softmax-") run = [=, &a, &out, &lines] {
        flat(lines, p) = a.maximum(Fixed<2>());
        out = (a - lines.broadcast(Shape{1, 1, r})).exp();
        flat(lines, p) = out.sum(Fixed<2>());
        lines = lines.inverse();
        out = out * lines.broadcast(Shape{1, 1, r});
    };
    if (name == "stencil-") run = [=, &a, &out, centre = T(d.stencil[0]), side = T(d.stencil[1])] {
        auto at = [&](Index i, Index j, Index k) { return a.slice(Shape{i, j, k}, Shape{p - 2, q - 2, r - 2}); };
        out = at(1, 1, 1) * centre + (at(0, 1, 1) + at(2, 1, 1) + at(1, 0, 1) + at(1, 2, 1) + at(1, 1, 0) + at(1, 1, 2)) * side;
    };
    if (name.rfind("permute", 0) == 0) {
        const Shape axes{name[8] - '0', name[9] - '0', name[10] - '0'};
        run = [&, axes] { out = a.shuffle(axes); };
    }
    if (name == "matmul-") run = [&, r] { (r == 3 ? products<T, 3, false> : products<T, -1, false>)(out, a, b); };
    if (name == "einsum-batch") run = [&, r] { (r == 3 ? products<T, 3, true> : products<T, -1, true>)(out, a, b); };
    if (name == "transform-") run = [=, &a, &b, &out] {
        using Map = Eigen::Map<Eigen::Matrix<T, -1, -1, Eigen::RowMajor>>;
        Map(out.data(), p * q, r).noalias() = Map(a.data(), p * q, r) * Map(b.data(), r, r);
    };
    if (!run) return nullptr;
    return new Lane{run, [cubes, &out](double* to) { std::copy_n(out.data(), out.size(), to); }};
}

extern "C" {
Lane* eigen_new(const Description* d) { return d->is_f32 ? make<float>(*d) : make<double>(*d); }
void eigen_run(Lane* lane) { lane->run(); }
void eigen_read(Lane* lane, double* to) { lane->read(to); }
void eigen_free(Lane* lane) { delete lane; }
}
