//! One node of a graph, and references to it.

use core::cell::Cell;

use expr_core::Band;
use expr_core::op::Key;
use expr_storage::{Axis, Class, Shape, Strided, Window};
use num_complex::Complex;

use super::{Arrays, Erased, Scalars, Turn};

/// A node, or its transpose, conjugate or adjoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ref {
    pub(crate) id: u16,
    pub(crate) turn: Turn,
}

impl Ref {
    #[inline]
    pub(crate) fn turned(self, by: Turn) -> Self {
        Self { turn: Turn { t: self.turn.t != by.t, conj: self.turn.conj != by.conj }, ..self }
    }

    #[inline]
    pub(crate) fn t(self) -> Self {
        self.turned(Turn { t: true, conj: false })
    }

    #[inline]
    pub(crate) fn t_if(self, t: bool) -> Self {
        self.turned(Turn { t, conj: false })
    }

    /// The node as it stands.
    #[inline]
    pub(crate) fn own(self) -> Self {
        Self { turn: Turn::default(), ..self }
    }
}

/// A scalar factor of any float type. It is always one for other types.
pub(crate) type Scale = Complex<f64>;

pub(super) const ONE: Scale = Scale::new(1.0, 0.0);

/// Whether several scalars may be applied as this one, with no risk that it overflows or vanishes.
#[inline]
pub(crate) fn is_tame(scale: Scale, class: Class) -> bool {
    let bound = if matches!(class, Class::F32 | Class::C32) { 1e11 } else { 1e60 };
    (1.0 / bound..=bound).contains(&scale.l1_norm())
}

/// A value times a scalar.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub(crate) scale: Scale,
    pub(crate) value: Ref,
}

impl Term {
    #[inline]
    pub(crate) fn is_unscaled(self) -> bool {
        self.scale == ONE
    }

    #[inline]
    pub(crate) fn turned(self, by: Turn) -> Self {
        let scale = if by.conj { self.scale.conj() } else { self.scale };
        Self { scale, value: self.value.turned(by) }
    }
}

impl From<Ref> for Term {
    #[inline]
    fn from(value: Ref) -> Self {
        Self { scale: ONE, value }
    }
}

/// What the planner may assume about a [`Function`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Each entry depends on the same entry of each argument.
    Entrywise {
        /// Whether self-adjoint arguments give a self-adjoint result.
        keeps_symmetry: bool,
        /// Whether the two arguments may be exchanged.
        commutes: bool,
    },
    /// Each entry is the same entry of one argument, by the sign of the first axis.
    Seam,
    /// The axes lead into something that is made from the arguments in any way.
    Window,
    /// The same, and the result is self-adjoint.
    SelfAdjoint,
    /// The same, and the result is an identity matrix.
    Identity,
    /// A row with a fold of each column of the argument, which is read by rows if `across`.
    Fold { across: bool },
}

/// A subtree that computes itself in typed code. Its arguments only serve to recognise it.
#[derive(Clone, Copy)]
pub(crate) struct Function {
    /// `None` is equal to nothing.
    pub key: Option<Key>,
    pub role: Role,
    pub axes: [Axis; 2],
    /// A `&dyn Fill`, and whether that gives the transpose.
    pub fill: Option<(Erased, bool)>,
    /// Entries in memory that are this node's wherever its band lies.
    pub masked: Option<Strided<()>>,
}

impl Function {
    #[inline]
    pub fn new(key: Option<Key>, role: Role) -> Self {
        Self { key, role, axes: [Axis::new(0, 0, 0); 2], fill: None, masked: None }
    }

    #[inline]
    pub fn through(self, window: Window) -> Self {
        Self { axes: [window.row, window.col], ..self }
    }
}

/// What a node does with its arguments.
#[derive(Clone, Copy)]
pub(crate) enum Op {
    /// Entries in memory. If `is_value`, a copy of them elsewhere counts as the same operand.
    Stored {
        entries: Strided<()>,
        is_value: bool,
    },
    Function(Function),
    /// The arrays of a sparse matrix. Only the two steps below read them.
    Sparse(Arrays),
    /// The dense matrix that the arrays in its argument stand for.
    Scatter,
    /// A product, one or both of whose arguments are arrays. It is only a step.
    SparseProduct,
    /// Ones everywhere.
    Ones,
    /// The rows of an identity matrix that the axis picks.
    Pick(Axis),
    /// One scaled argument, or the sum of two.
    Sum,
    /// What a window shows of the argument.
    Part(Window),
    /// The diagonal, as a column, of the argument or of the product of two.
    Diagonal,
    /// A function of each entry that must keep its rounding. It is a `&dyn Apply`.
    Apply(Erased, Option<Key>),

    // These are only written. The planner turns them into steps.
    Product,
    /// It holds a `WithFactors`.
    Inverse(Erased),
    /// It holds the function that forms it.
    Kronecker(Ref),

    // These are only steps.
    /// One call of a product kernel.
    Multiply,
    /// The self-adjoint matrix with the lower triangle of the argument.
    Mirror,
    /// The argument plus its adjoint.
    AddAdjoint,
    /// The factors of the argument. It holds a `WithFactors`.
    Factor(Erased),
    /// The inverse, from factors.
    Invert,
    /// The inverse times the second argument, from factors. See `Factors::solve` for `half`.
    Solve {
        half: bool,
    },
    /// `bᴴ a⁻¹ b`, from `b` and a half solve for it.
    Quadratic,
    /// `(I ⊗ f ⊗ I) x`, from `f` and `x`. It holds the sides of the two identities.
    Blocks {
        outer: usize,
        inner: usize,
    },
}

/// A value in a formula.
pub struct Node {
    pub(crate) op: Op,
    pub(crate) args: [Option<Ref>; 2],
    /// The factors on the arguments of a sum.
    pub(crate) scales: [Scale; 2],
    pub(crate) shape: Shape,
    pub(crate) band: Band,
    pub(crate) scalars: &'static Scalars,

    /// How many factors it gives to a chain.
    pub(super) factors: u8,
    /// The first and the last factor of a product, however long, and else the node itself twice.
    pub(super) ends: [u16; 2],
    /// Whether it can be applied to an operand without being formed.
    pub(super) is_operator: bool,
    /// How many nodes of the formula as written use it.
    pub(super) uses: u16,
    /// Whether its entries are needed, whatever the order of any product.
    pub(super) is_needed: bool,
    pub(super) is_self_adjoint: Option<bool>,
    /// The multiplications that forming it takes.
    pub(super) cost: Option<f64>,
    /// The step that computes it, which for a step or a leaf is itself.
    pub(super) planned: Option<Ref>,

    /// How many steps read it.
    pub(super) reads: u16,
    pub(super) is_scheduled: bool,
    /// Why it has a temporary, if it has one.
    pub(crate) kept: Option<&'static str>,
    /// The step that runs after it.
    pub(crate) next: Option<Ref>,
    /// Its temporary.
    pub(crate) memory: Strided<()>,
    /// A `&dyn Factors`, while the steps after a factorisation run.
    pub(crate) factored: Cell<Erased>,
}

impl Node {
    /// Argument `k`, which must be there.
    #[inline]
    pub(crate) fn arg(&self, k: usize) -> Ref {
        self.args[k].expect("each step has its arguments")
    }

    /// The scaled arguments of a sum.
    #[inline]
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> + use<> {
        let terms = self.args.into_iter().zip(self.scales);
        terms.filter_map(|(value, scale)| Some(Term { scale, value: value? }))
    }

    /// Whether its entries cost no more than a pass over memory, and need no plan.
    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        match self.op {
            Op::Function(Function { role, .. }) => !matches!(role, Role::Fold { .. }),
            Op::Stored { .. } | Op::Ones | Op::Pick(_) | Op::Sparse(_) | Op::Scatter => true,
            _ => false,
        }
    }
}
