//! What the race and the table need of a row, whether it is a dense one or a suite's.

use harness::{Case, Formula, SuiteRow, Work};

use crate::goals;
use crate::rows::{Contest, Row};

#[derive(Clone)]
pub struct Heat {
    pub name: String,
    /// What the workers call it.
    pub request: String,
    /// The workload, unless the row is a suite's.
    pub case: Option<Case>,
    pub contest: Contest,
    pub first: f64,
    pub target: f64,
    /// How many evaluations one run of a lane makes.
    pub count: usize,
}

impl Heat {
    fn formula(&self) -> Option<Formula> {
        if let Work::Formula(formula) = self.case?.work { Some(formula) } else { None }
    }

    pub fn is_plain_product(&self) -> bool {
        self.formula() == Some(Formula::Product)
    }

    /// A formula's row judges how it is rewritten. So where our plain product is behind the
    /// expert's, by `product_ratio`, its First is that much lower.
    pub fn allowing_for(&self, product_ratio: f64) -> Self {
        let is_against_expert = self.formula().is_some_and(goals::is_against_expert);
        let scale = if is_against_expert { product_ratio.min(1.0) } else { 1.0 };
        Self { first: self.first * scale, ..self.clone() }
    }
}

impl From<&Row> for Heat {
    fn from(row: &Row) -> Self {
        let &Row { case, contest, first, target } = row;
        let (name, request, count) = (row.name(), case.to_string(), case.count());
        Self { name, request, case: Some(case), contest, first, target, count }
    }
}

impl From<SuiteRow> for Heat {
    fn from(SuiteRow { name, first, target, count }: SuiteRow) -> Self {
        let contest = if name.ends_with("/stock") { Contest::Stock } else { Contest::Open };
        Self { request: name.clone(), name, case: None, contest, first, target, count }
    }
}
