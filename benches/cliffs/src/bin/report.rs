//! Reads the rows that the families print, and lists the worst first. It fails if the two sides of
//! a row gave different values.

use std::collections::BTreeMap;
use std::process::ExitCode;

use exprmat_cliffs::is_cliff;

struct Row<'a> {
    family: &'a str,
    statement: &'a str,
    /// The scalar, the layout and the shape.
    case: [&'a str; 3],
    ours: f64,
    plain: f64,
}

impl<'a> Row<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let fields: [&str; 7] = Vec::from_iter(line.split('\t')).try_into().ok()?;
        let [family, statement, scalar, layout, shape, ours, plain] = fields;
        let (ours, plain) = (ours.parse().ok()?, plain.parse().ok()?);
        Some(Self { family, statement, case: [scalar, layout, shape], ours, plain })
    }

    fn is_over(&self) -> bool {
        is_cliff(self.ours, self.plain)
    }

    fn print(&self, note: &str) {
        let (Self { statement, ours, plain, .. }, [scalar, layout, shape]) = (self, self.case);
        let (mark, ratio) = (if self.is_over() { "OVER" } else { "" }, ours / plain);
        print!("{mark:4} {ratio:8.1} {ours:10.0} {plain:9.0}  ");
        println!("{scalar:4} {layout:9} {shape:9} {statement}{note}");
    }
}

fn main() -> ExitCode {
    let has = |option: &str| std::env::args().any(|arg| arg == option);
    let input = std::io::read_to_string(std::io::stdin()).expect("the rows are text");
    let rows = input.lines().map(|line| Row::parse(line).expect("a row has seven fields"));
    let (wrong, mut rows): (Vec<_>, Vec<_>) = rows.partition(|row| row.ours.is_nan());
    let key = |row: &Row<'_>| (row.is_over(), row.ours / row.plain);
    rows.sort_by(|a, b| key(b).partial_cmp(&key(a)).expect("times are numbers"));

    println!("        ratio    ours ns   loop ns");
    let mut seen = Vec::new();
    for row in rows.iter().filter(|row| has("--all") || row.is_over()) {
        if !has("--summary") {
            row.print("");
        } else if !seen.contains(&row.statement) {
            let over =
                rows.iter().filter(|other| other.statement == row.statement && other.is_over());
            row.print(&format!("  ({} over)", over.count()));
            seen.push(row.statement);
        }
    }

    let mut counts = BTreeMap::<&str, [usize; 2]>::new();
    for row in &rows {
        let [over, all] = counts.entry(row.family).or_default();
        (*over, *all) = (*over + usize::from(row.is_over()), *all + 1);
    }
    println!();
    for (family, [over, all]) in &counts {
        println!("{family:12} {over:4} of {all}");
    }
    let over = rows.iter().filter(|row| row.is_over()).count();
    println!("{over} of {} rows take more than twice the loop plus 25 ns", rows.len());
    for row in &wrong {
        println!("DIFFERENT VALUES: {} {}", row.case.join(" "), row.statement);
    }
    if wrong.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
