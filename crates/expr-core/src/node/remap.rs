//! Nodes that show the entries of another at new indices.

use core::marker::PhantomData;

use expr_storage::{Shape, Window};

use crate::index_map::IndexMap;
use crate::sealed::Sealed;
use crate::{Band, Node, Profile, ShapeError, Wording};

/// What the type of a [`Remap`] says about its window.
pub trait RemapKind: Sealed + Copy + Send + Sync + 'static {
    /// The window is exactly the transpose.
    const TRANSPOSES: bool = false;
    /// The window shows a whole vector, again and again.
    const SPREADS: bool = false;

    /// Checks `window` against the inner shape. It passes only if the window fits.
    #[inline(always)]
    fn check(window: Window, inner: Shape) -> Result<Shape, ShapeError> {
        const WORDING: Wording = Wording::new("take a part of", "from", "it is out of range");
        let as_named = !Self::TRANSPOSES || window == Window::whole(inner).t();
        ShapeError::check_pair(as_named && window.fits(inner), &WORDING, window.shape, inner)
    }
}

/// Any window.
#[derive(Clone, Copy)]
pub enum Part {}

/// The transpose.
#[derive(Clone, Copy)]
pub enum Transpose {}

/// One column shown in every column, or without `COLUMN` one row in every row.
#[derive(Clone, Copy)]
pub enum Spread<const COLUMN: bool> {}

/// All of an operand that must be one column, in any window.
#[derive(Clone, Copy)]
pub enum OfColumn {}

impl Sealed for OfColumn {}
impl Sealed for Part {}
impl Sealed for Transpose {}
impl<const COLUMN: bool> Sealed for Spread<COLUMN> {}

impl RemapKind for Part {}

impl RemapKind for Transpose {
    const TRANSPOSES: bool = true;
}

impl<const COLUMN: bool> RemapKind for Spread<COLUMN> {
    const SPREADS: bool = true;

    #[inline(always)]
    fn check(window: Window, inner: Shape) -> Result<Shape, ShapeError> {
        const COLUMNS: Wording = Wording::new(
            "broadcast",
            "over the columns of",
            "it must be one column of that height",
        );
        const ROWS: Wording =
            Wording::new("broadcast", "over the rows of", "it must be one row of that width");
        let Shape { rows, cols } = window.shape;
        let (wording, wanted) =
            if COLUMN { (&COLUMNS, Shape::new(rows, 1)) } else { (&ROWS, Shape::new(1, cols)) };
        ShapeError::check_pair(inner == wanted, wording, inner, window.shape)?;
        ShapeError::check_size(window.shape)?;
        Part::check(window, inner)
    }
}

impl RemapKind for OfColumn {
    const SPREADS: bool = true;

    #[inline(always)]
    fn check(window: Window, inner: Shape) -> Result<Shape, ShapeError> {
        if inner.cols != 1 {
            let rule = "`as_diagonal` and `outer` take one column";
            return Err(ShapeError::Single { verb: "use", shape: inner, rule });
        }
        Part::check(Window { shape: ShapeError::check_size(window.shape)?, ..window }, inner)
    }
}

/// The entries that an affine [`Window`] shows.
#[derive(Clone, Copy)]
pub struct Remap<K, A> {
    /// The window.
    pub window: Window,
    /// What it looks at.
    pub inner: A,
    kind: PhantomData<K>,
}

impl<K, A> Remap<K, A> {
    /// What `window` shows of `inner`.
    #[inline(always)]
    pub fn new(window: Window, inner: A) -> Self {
        Self { window, inner, kind: PhantomData }
    }
}

impl<K, A> Sealed for Remap<K, A> {}

impl<K: RemapKind, A: Node> Node for Remap<K, A> {
    type Item = A::Item;
    const PROFILE: Profile = if K::TRANSPOSES && A::PROFILE.chain.commutes {
        Profile { chain: A::PROFILE.chain.t(), ..A::PROFILE }
    } else if K::TRANSPOSES || K::SPREADS {
        A::PROFILE.opaque()
    } else {
        A::PROFILE.partial()
    };
    const BANDED: bool = A::BANDED;

    #[inline(always)]
    fn shape(&self) -> Shape {
        self.window.shape
    }

    #[inline(always)]
    fn check(&self) -> Result<Shape, ShapeError> {
        K::check(self.window, self.inner.check()?)
    }

    #[inline(always)]
    fn band(&self) -> Band {
        self.inner.band().through(self.window)
    }
}

/// The entries that an [`IndexMap`] shows.
#[derive(Clone, Copy)]
pub struct Gather<M, A> {
    /// The map.
    pub map: M,
    /// What it looks at.
    pub inner: A,
}

impl<M, A> Sealed for Gather<M, A> {}

impl<M: IndexMap, A: Node> Node for Gather<M, A> {
    type Item = A::Item;
    const PROFILE: Profile = if M::SELECTS { A::PROFILE.partial() } else { A::PROFILE.opaque() };

    #[inline(always)]
    fn shape(&self) -> Shape {
        self.map.shape(self.inner.shape())
    }

    #[inline(always)]
    fn check(&self) -> Result<Shape, ShapeError> {
        let inner = self.inner.check()?;
        self.map.check(inner)?;
        ShapeError::check_size(self.map.shape(inner))
    }
}
