//! What `explain` says of a tensor expression.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use expr_eval::Statement;
use expr_storage::{Dyn, Entry, Shape};

use super::copy::{Route, route};
use super::kept::with_plane;
use super::layout::{Dims, Raw};
use super::memory::{Context, Step};
use super::tree::Tree;
use super::walk::Plane;
use super::{TensorExpr, driver};
use crate::{Error, Plan};

/// How a tensor expression will be computed: its jobs and temporaries, and then its entrywise pass.
///
/// Print it to read it. The wording is for people and may change; the methods are for programs.
///
/// ```
/// use exprmat::tensor::*;
///
/// let t = Tensor::<f32, 3>::ones([8, 16, 32]);
/// assert_eq!((&t * 2.0 + &t).explain().planes(), 1);
/// assert_eq!((&t - t.axis(2).max()).explain().temporaries(), 1);
/// ```
#[derive(Clone, Debug)]
pub struct TensorPlan {
    dims: Result<Dims, String>,
    steps: Vec<Step>,
    pass: Option<Pass>,
}

/// The entrywise pass.
#[derive(Clone, Debug)]
struct Pass {
    planes: usize,
    /// The shape of a plane, if it goes in bands.
    narrow: Option<Shape>,
    /// The plan for the first plane, or for its first band.
    plan: Plan,
}

/// Takes the path of a statement with a context that does not run, and plans its first plane.
fn rehearse<E: Tree>(
    tree: &mut E,
    dims: &Dims,
    (out, is_update): (Option<Raw<E::Item>>, bool),
    cx: &mut Context,
) -> Result<Option<Pass>, Error> {
    let fresh = Raw::dense(core::ptr::dangling(), dims);
    // SAFETY: the caller has passed the gate, and no entry is read or written.
    unsafe {
        if !is_update && tree.write_itself(dims, out.unwrap_or(fresh), cx)? {
            return Ok(None);
        }
        tree.prepare(dims, cx)?;
        let is_out_of_step = is_update && out.is_some_and(|out| driver::is_out_of_step(tree, &out));
        if is_out_of_step {
            cx.temporary::<E::Item>(dims)?;
        }
        let out = out.filter(|_| !is_out_of_step);
        let (tree, to) = (&*tree, out.unwrap_or(fresh));
        let found = match tree.stored() {
            Some(from) if E::IS_LEAF && !is_update => match route(from, dims, to) {
                Some((Route::Engine, walk)) => Some((walk, None)),
                Some((kernel, _)) => {
                    let name = match kernel {
                        Route::Short => "copy by the kernel for short columns",
                        _ => "transpose of all channels at once, through the stack",
                    };
                    cx.note(Step::Job { name, dims: *dims });
                    None
                }
                None => None,
            },
            _ => driver::planes(&|f| tree.leaves(f), dims, &to.strides),
        };
        let plan = |plane: &Plane| {
            let to = plane.of_destination(&to);
            let statement = match out {
                None => Statement::Evaluate(to),
                Some(_) if is_update => Statement::Update(to, plane.shape),
                Some(_) => Statement::Assign(to, plane.shape),
            };
            with_plane!(tree, plane, |node| expr_eval::explain::<Dyn, Dyn, _>(node, statement))
        };
        Ok(found.map(|(walk, bands)| Pass {
            planes: walk.planes(),
            narrow: bands.map(|_| walk.first.shape),
            plan: match bands {
                Some(bands) => bands.rehearse(&walk.first, plan),
                None => plan(&walk.first),
            },
        }))
    }
}

impl TensorPlan {
    /// The plan for writing `operand` to `out`, or to new memory, with this `shape`.
    pub(super) fn new<T: Entry, const N: usize, E: Tree<Item = T>>(
        mut operand: TensorExpr<T, N, E>,
        shape: [usize; N],
        out: Option<Raw<T>>,
        is_update: bool,
    ) -> Self {
        let mut cx = Context::default();
        cx.record = Some(Vec::new());
        let pass = operand
            .check_for(shape)
            .and_then(|dims| rehearse(&mut operand.tree, &dims, (out, is_update), &mut cx));
        match pass {
            Ok(pass) => Self { dims: Ok(shape.into()), steps: cx.record.unwrap_or_default(), pass },
            Err(error) => Self { dims: Err(error.to_string()), steps: Vec::new(), pass: None },
        }
    }

    /// The number of matrices that the entrywise pass is cut into. It is 0 if there is no such pass,
    /// as when a fold, a product or a copy with its own kernel writes the destination itself.
    #[inline]
    pub fn planes(&self) -> usize {
        self.pass.as_ref().map_or(0, |pass| pass.planes)
    }

    /// The plan for each of those matrices. Short columns go in bands, and it is then that for the first band.
    #[inline]
    pub fn plane(&self) -> Option<&Plan> {
        self.pass.as_ref().map(|pass| &pass.plan)
    }

    #[inline]
    fn sizes(&self) -> impl Iterator<Item = usize> {
        self.steps.iter().filter_map(|step| match step {
            Step::Temporary { bytes, .. } => Some(*bytes),
            _ => None,
        })
    }

    /// The number of temporary tensors.
    #[inline]
    pub fn temporaries(&self) -> usize {
        self.sizes().count()
    }

    /// The size of all temporary tensors in bytes.
    #[inline]
    pub fn temporary_bytes(&self) -> usize {
        self.sizes().fold(0, usize::saturating_add)
    }
}

impl fmt::Display for TensorPlan {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.dims {
            Ok(dims) => write!(f, "{dims}:")?,
            Err(error) => return write!(f, "no plan: {error}"),
        }
        for step in &self.steps {
            match step {
                Step::Temporary { dims, bytes } => write!(f, "\n  temporary {dims}, {bytes} bytes"),
                Step::Job { name, dims } => write!(f, "\n  {name}, giving {dims}"),
            }?;
        }
        let Some(Pass { planes, narrow, plan }) = &self.pass else {
            return f.write_str(if self.steps.is_empty() { " nothing to compute" } else { "" });
        };
        write!(f, "\n  {planes} plane{} of ", if *planes == 1 { "" } else { "s" })?;
        if let Some(Shape { rows, cols }) = narrow {
            write!(f, "{rows}x{cols}, in bands whose operands are gathered on the stack")?;
            f.write_str("\n  the first band is ")?;
        }
        write!(f, "{plan}")
    }
}
