//! Compiles and runs the examples in the README and the manual.

macro_rules! pages {
    ($($(#[$gate:meta])? $name:ident: $path:literal,)*) => {$(
        $(#[$gate])?
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    accuracy: "docs/accuracy.md",
    architecture: "docs/architecture.md",
    batches: "docs/batches.md",
    files: "docs/files.md",
    formulas: "docs/formulas.md",
    geometry: "docs/geometry.md",
    guide: "docs/guide.md",
    #[cfg(feature = "interop")]
    interop: "docs/interop.md",
    least_squares: "docs/least-squares.md",
    matrix_functions: "docs/matrix-functions.md",
    platforms: "docs/platforms.md",
    products: "docs/products.md",
    readme: "README.md",
    small: "docs/small.md",
    solving: "docs/solving.md",
    sparse: "docs/sparse.md",
    statistics: "docs/statistics.md",
    tensors: "docs/tensors.md",
    threads: "docs/threads.md",
}
