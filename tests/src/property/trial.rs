//! What a property draws, and the search for a case that fails.

use std::ops::RangeInclusive;

use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult, Testable};

/// The sizes that the shapes in a formula are made of. `I` is always 1.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Size {
    M,
    N,
    K,
    L,
    I,
}

/// The entries that operands get.
#[derive(Clone, Copy, PartialEq)]
pub enum Values {
    /// Small integers, for which any order of summing gives the same value.
    Small,
    /// Small integers, and one NaN.
    OneNan,
    /// Any values. The result must have the same bits as the model's.
    Rough,
}

/// The settings of a property.
#[derive(Clone)]
pub struct Trial {
    /// The ranges of `M`, `N`, `K` and `L`. The type of an operand may narrow them.
    pub sizes: [RangeInclusive<usize>; 4],
    /// The entries.
    pub values: Values,
    /// The number of cases. The environment variable `EXPRMAT_TEST_ROUNDS` multiplies it.
    pub cases: u64,
    /// The allocations allowed on a thread that has no scratch buffer yet.
    pub allocations: usize,
}

impl Trial {
    /// Exact arithmetic on `sizes`, which may allocate the scratch buffer and nothing else.
    pub const fn new(sizes: [RangeInclusive<usize>; 4], cases: u64) -> Self {
        Self { sizes, values: Values::Small, cases, allocations: 1 }
    }

    /// The same with other entries.
    pub fn with(self, values: Values) -> Self {
        Self { values, ..self }
    }

    /// The same with another limit on allocations.
    pub fn allocating(self, allocations: usize) -> Self {
        Self { allocations, ..self }
    }

    /// The smallest case found for which `property` fails, and why it does.
    pub(super) fn search(
        &self,
        name: &str,
        property: impl Fn(&Case) -> Result<(), String> + 'static,
    ) -> Option<TestResult> {
        let rounds = std::env::var("EXPRMAT_TEST_ROUNDS").map_or(1, |text| text.parse().unwrap());
        let seed = name.bytes().fold(0, |seed: u64, byte| seed.rotate_left(7) ^ u64::from(byte));
        let cases = self.cases * rounds;
        let mut search = QuickCheck::new().rng(Gen::from_size_and_seed(1, seed));
        search = search.tests(cases).max_tests(cases);
        search.quicktest(Search(self.sizes.clone(), Box::new(property))).err()
    }
}

/// Sizes, and the seed of the layouts and entries.
#[derive(Debug)]
pub(super) struct Case {
    pub(super) sizes: Vec<usize>,
    pub(super) seed: u64,
}

type Property = dyn Fn(&Case) -> Result<(), String>;

struct Search([RangeInclusive<usize>; 4], Box<Property>);

/// A size in `range`, often at its low end or next to a multiple of a vector.
fn draw(range: &RangeInclusive<usize>, g: &mut Gen) -> usize {
    // The generator of integers favours a few special values, so the bits are stirred.
    let mut rng = fastrand::Rng::with_seed(seed(g));
    let any = rng.usize(range.clone());
    let size = match rng.u8(..16) {
        0 => 0,
        1 | 2 => range.start() + 1,
        3 => range.start() + rng.usize(2..5),
        4..7 => (any / 8 * 8 + rng.usize(..3)).saturating_sub(1),
        _ => any,
    };
    size.clamp(*range.start(), *range.end())
}

fn seed(g: &mut Gen) -> u64 {
    u64::arbitrary(g) ^ u64::arbitrary(g).rotate_left(21) ^ u64::arbitrary(g).rotate_left(42)
}

impl Testable for Search {
    fn result(&self, g: &mut Gen) -> TestResult {
        let Self(ranges, property) = self;
        let failure = |case| property(&case).err().map(|reason| (case, reason));
        let sizes = ranges.iter().map(|range| draw(range, g)).collect();
        let Some(mut least) = failure(Case { sizes, seed: seed(g) }) else {
            return TestResult::passed();
        };
        let is_allowed = |sizes: &Vec<usize>| {
            sizes.len() == ranges.len()
                && ranges.iter().zip(sizes).all(|(r, size)| r.contains(size))
        };
        while let Some(smaller) = (least.0.sizes.shrink().filter(is_allowed))
            .find_map(|sizes| failure(Case { sizes, seed: least.0.seed }))
        {
            least = smaller;
        }
        TestResult::error(least.1)
    }
}
