//! Every threshold that depends on the CPU, in one table.
//!
//! A value changes which loop runs, and so the speed and the last bits of sums and products. It
//! never changes an entrywise result. `cargo run --release -p exprmat-tune` measures each choice on
//! the CPU at hand.

use super::{Caches, cache};

/// One field of [`Tuning`], for a program that tries its values.
#[derive(Clone, Copy, Debug)]
pub struct Knob {
    /// The name of the field.
    pub name: &'static str,
    /// The values that are worth trying. Every row of the table has one of them.
    pub choices: &'static [usize],
    field: fn(&mut Tuning) -> &mut usize,
}

impl Knob {
    /// Its value in `tuning`.
    pub fn get(&self, mut tuning: Tuning) -> usize {
        *(self.field)(&mut tuning)
    }

    /// `tuning` with another value. Panics unless that is one of the choices.
    pub fn set(&self, mut tuning: Tuning, value: usize) -> Tuning {
        assert!(self.choices.contains(&value), "{} cannot be {value}", self.name);
        *(self.field)(&mut tuning) = value;
        tuning
    }
}

/// Stamps out [`Tuning`], its rows and its knobs from the table, which is written as its transpose.
macro_rules! table {
    ($names:expr; $($(#[$doc:meta])* $field:ident: $values:expr, from $choices:expr;)*) => {
        /// The thresholds for one kind of CPU.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct Tuning {
            name: &'static str,
            $($(#[$doc])* pub(crate) $field: usize,)*
        }

        impl Tuning {
            /// Each field.
            pub const KNOBS: &[Knob] =
                &[$(Knob { name: stringify!($field), choices: &$choices, field: |row| &mut row.$field }),*];

            const fn row(cpu: Cpu) -> Self {
                Self { name: $names[cpu as usize], $($field: $values[cpu as usize]),* }
            }
        }
    };
}

/// The rows of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cpu {
    IntelAvx512,
    AmdAvx512,
    Avx2,
    Arm,
    Unknown,
}

table! {
    ["Intel with AVX-512", "AMD with AVX-512", "AVX2", "ARM", "unknown"];

    /// The widest vectors, in bits, for built-in entrywise arithmetic on adjacent entries.
    contiguous_bits: [256, 512, 256, 256, 256], from [256, 512];
    /// 1 if a loop over columns runs backwards where its loads would otherwise wait for its own
    /// stores, because they have the same address within a page.
    reverses_lines: [1, 1, 1, 0, 0], from [0, 1];
    /// The same for one long run. Its groups still ascend, which misleads the prefetcher of Zen 5.
    reverses_runs: [1, 0, 1, 0, 0], from [0, 1];
    /// The percentage of the last cache that a result must fill to be written with streaming
    /// stores. With a transposed operand it is half of this.
    streaming_percent: [33, 33, 33, 33, 33], from [0, 16, 33, 66, 130];
    /// The places that such a loop reads at once in each operand.
    streaming_places: [2, 1, 2, 2, 2], from [1, 2];
    /// The percentage of the first cache that one column of transposed operands may take, counted in
    /// whole cache lines, for the strided loop to read them in place.
    strided_percent: [75, 75, 75, 75, 75], from [25, 50, 75, 150];
    /// Where that loop would do, 4x4 squares still take a result of up to this percentage of the
    /// second cache, if its sides are multiples of them.
    even_squares_percent: [33, 33, 130, 33, 33], from [0, 8, 33, 130];
    /// The same for other sides, as a percentage of the first cache.
    ragged_squares_percent: [33, 520, 0, 33, 33], from [0, 33, 130, 520, 2000];
    /// The percentage of the second cache that a column of squares may read before they are taken
    /// in patches of whole cache lines instead.
    patch_percent: [12, 12, 12, 12, 12], from [3, 12, 50];

    /// The widest vectors, in bits, for a sum or a thin product whose columns are not whole cache
    /// lines apart, so that most 512-bit loads would cross a line.
    unaligned_bits: [256, 512, 256, 256, 256], from [256, 512];
    /// The columns that a large matrix-vector product reads at once.
    matvec_columns: [16, 4, 6, 6, 6], from [4, 6, 8, 16];
    /// 1 if such a product, and a sum of each column, never reads neighbouring lines at once. Each line
    /// then continues a long stream, which Zen 5 reads from its second cache nearly twice as fast.
    spreads_streams: [0, 1, 0, 0, 0], from [0, 1];
    /// The KiB of a left operand that a product reads in place, however often, and does not pack.
    in_place_kib: [48, 192, 48, 48, 48], from [16, 32, 48, 96, 192];
    /// The depth from which a product with very few rows is computed as dot products.
    flat_depth: [128, 32, 32, 128, 128], from [32, 64, 128, 256];
    /// The percentage of the first cache for a panel of the right operand, which sets the depth of
    /// a block.
    panel_percent: [50, 50, 50, 50, 50], from [25, 37, 50, 75];
    /// The percentage of the second cache for a packed block of the left operand.
    block_percent: [38, 38, 38, 38, 38], from [19, 25, 38, 50, 75];
}

impl Tuning {
    /// The rows of the table.
    pub const ROWS: &[Self; 5] = &[
        Self::row(Cpu::IntelAvx512),
        Self::row(Cpu::AmdAvx512),
        Self::row(Cpu::Avx2),
        Self::row(Cpu::Arm),
        Self::row(Cpu::Unknown),
    ];

    /// The row for this process. Ask for the `Level` first, which is what detects the CPU.
    #[inline(always)]
    pub fn current() -> &'static Self {
        #[cfg(feature = "std")]
        return super::detect::tuning();
        #[cfg(not(feature = "std"))]
        Cpu::BUILD.tuning()
    }

    /// The kind of CPU that the row is for.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether a result of this size, with two operands as large, would fill the last cache, and so
    /// not be found there again. Tiles that run `across` an operand miss it from half that size.
    #[inline(always)]
    pub(crate) fn outgrows_cache(&self, bytes: usize, across: bool) -> bool {
        let least = || percent(cache::sizes().l3, self.streaming_percent) >> u32::from(across);
        bytes > Caches::ALWAYS_HELD && bytes >= least()
    }
}

/// `share` percent of `size`.
#[inline(always)]
pub(crate) fn percent(size: usize, share: usize) -> usize {
    size.saturating_mul(share) / 100
}

impl Cpu {
    /// What the build's target says of the CPU. It does not name a vendor.
    pub(super) const BUILD: Self = if cfg!(target_arch = "aarch64") {
        Self::Arm
    } else if cfg!(all(target_arch = "x86_64", target_feature = "avx2")) {
        Self::Avx2
    } else {
        Self::Unknown
    };

    #[inline(always)]
    pub(super) const fn tuning(self) -> &'static Tuning {
        &Tuning::ROWS[self as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::Tuning;

    #[test]
    fn every_value_is_one_of_its_choices() {
        for (row, knob) in
            Tuning::ROWS.iter().flat_map(|row| Tuning::KNOBS.iter().map(move |knob| (row, knob)))
        {
            assert_eq!(knob.set(*row, knob.get(*row)), *row);
        }
    }
}
