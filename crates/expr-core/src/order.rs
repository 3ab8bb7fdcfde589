//! The cheapest order of a chain of products. It runs in the compiler for fixed sizes.

/// The most factors that are ordered together.
pub const MAX_FACTORS: usize = 12;

/// One multiplication: factors `first..split` times factors `split..end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// The first factor on the left.
    pub first: usize,
    /// The first factor on the right.
    pub split: usize,
    /// One past the last factor on the right.
    pub end: usize,
}

/// The multiplications of a chain, each after those that it needs.
#[derive(Clone, Copy, Debug)]
pub struct Order {
    /// One step fewer than there are factors. The last gives the whole product.
    pub steps: [Step; MAX_FACTORS - 1],
    /// The number of steps.
    pub len: usize,
    /// The scalar multiplications in all.
    pub cost: u128,
}

impl Order {
    /// No steps.
    pub const NONE: Self =
        Self { steps: [Step { first: 0, split: 0, end: 0 }; MAX_FACTORS - 1], len: 0, cost: 0 };

    /// The order with the fewest scalar multiplications, where factor `k` is `sizes[k]` by
    /// `sizes[k + 1]`. Among equals it goes left to right.
    pub const fn cheapest(sizes: &[usize]) -> Self {
        let count = sizes.len() - 1;
        // For factors `first..=last`: the least cost, and the split that gives it.
        let mut costs = [[0u64; MAX_FACTORS]; MAX_FACTORS];
        let mut splits = [[0u8; MAX_FACTORS]; MAX_FACTORS];
        let mut last = 1;
        while last < count {
            let mut first = last;
            while first > 0 {
                first -= 1;
                let outer = (sizes[first] as u64).saturating_mul(sizes[last + 1] as u64);
                let (mut best, mut split) = (u64::MAX, first + 1);
                while split <= last {
                    let sides = costs[first][split - 1].saturating_add(costs[split][last]);
                    let cost = outer.saturating_mul(sizes[split] as u64).saturating_add(sides);
                    if cost <= best {
                        (best, splits[first][last]) = (cost, split as u8);
                    }
                    split += 1;
                }
                costs[first][last] = best;
            }
            last += 1;
        }
        let mut order = Self { cost: costs[0][count.saturating_sub(1)] as u128, ..Self::NONE };
        order.push_steps(&splits, 0, count);
        order
    }

    const fn push_steps(
        &mut self,
        splits: &[[u8; MAX_FACTORS]; MAX_FACTORS],
        first: usize,
        end: usize,
    ) {
        if end - first > 1 {
            let split = splits[first][end - 1] as usize;
            self.push_steps(splits, first, split);
            self.push_steps(splits, split, end);
            self.steps[self.len] = Step { first, split, end };
            self.len += 1;
        }
    }
}
