//! The harness of the sweep. Each binary in `bin/` lists one family of statements, and prints a
//! line of times for each scalar, layout and shape. `bin/report.rs` sorts those lines.

mod clock;
mod frame;
mod operands;
mod sweep;
mod values;

pub use frame::{Frame, map1, map2, update1};
pub use operands::{Slices, Views};
pub use sweep::{ALL, FEW, SQUARE, Shapes, Sweep};
pub use values::{C64, Same, Sample, shuffled};

/// Whether `ours` nanoseconds are over the limit, where a plain loop takes `plain`.
pub fn is_cliff(ours: f64, plain: f64) -> bool {
    ours > 2.0 * plain + 25.0
}

/// Races a statement that writes a destination `c` against a loop, in each layout and shape.
///
/// The names after `c` are fields of [`Views`] in the statement, and of [`Slices`] in the loop. The
/// loop also gets its [`Frame`], and is compiled once for each layout.
#[macro_export]
macro_rules! writes {
    ($sweep:expr, $t:ty => $u:ty, $shapes:expr, |$c:ident $(, $name:ident)*| $ours:expr, |$x:pat_param| $plain:expr) => {
        $sweep.writes::<$t, $u>(
            stringify!($ours),
            $shapes,
            |out, &$crate::Views { $($name,)* .. }| {
                #[allow(unused_mut)]
                let mut $c = out.view_mut();
                $ours;
            },
            (
                |$c, &$crate::Slices { $($name,)* frame: $x, .. }| { $plain; },
                |$c, &$crate::Slices { $($name,)* frame: $x, .. }| { $plain; },
                |$c, &$crate::Slices { $($name,)* frame: $x, .. }| { $plain; },
            ),
        )
    };
    ($sweep:expr, $t:ty, $($rest:tt)*) => { $crate::writes!($sweep, $t => $t, $($rest)*) };
}

/// As [`writes!`], for an expression that returns a value.
#[macro_export]
macro_rules! returns {
    ($sweep:expr, $t:ty, $shapes:expr, |$($name:ident),*| $ours:expr, |$x:pat_param| $plain:expr) => {
        $sweep.returns::<$t, _>(
            stringify!($ours),
            $shapes,
            |&$crate::Views { $($name,)* .. }| $ours,
            (
                |&$crate::Slices { $($name,)* frame: $x, .. }| $plain,
                |&$crate::Slices { $($name,)* frame: $x, .. }| $plain,
                |&$crate::Slices { $($name,)* frame: $x, .. }| $plain,
            ),
        )
    };
}
