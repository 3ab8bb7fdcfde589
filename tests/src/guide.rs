//! Checks the exprmat column of the tables in `docs/guide.md`.

/// The numbers in printed output. A `bool` counts as 0 or 1.
fn numbers(text: &str) -> Vec<f64> {
    let text = text.replace("true", "1").replace("false", "0");
    text.split(|c| "[(,;)] \n".contains(c)).filter_map(|word| word.parse().ok()).collect()
}

/// Checks that a cell printed the `wanted` numbers, to seven digits.
#[track_caller]
pub fn assert_prints(cell: &str, printed: &str, wanted: &str) {
    let (got, wanted) = (numbers(printed), numbers(wanted));
    let near = got.iter().zip(&wanted).all(|(x, y)| (x - y).abs() <= 1e-6 * y.abs());
    assert!(near && got.len() == wanted.len(), "{cell} gives {got:?}, not {wanted:?}");
}

/// Code in the form in which it is compared.
pub fn without_spaces(code: &str) -> String {
    code.split_whitespace().collect()
}

/// The exprmat column from the heading `first` to the heading `end`, or to the end of the page.
pub fn cells(first: &str, end: Option<&str>) -> Vec<String> {
    let (_, tables) = include_str!("../../docs/guide.md").split_once(first).unwrap();
    let tables = end.map_or(tables, |end| tables.split_once(end).unwrap().0);
    let cells =
        tables.lines().filter(|line| line.starts_with('|')).filter_map(|row| row.split('`').nth(1));
    cells.map(|cell| without_spaces(&cell.replace("\\|", "|"))).collect()
}
