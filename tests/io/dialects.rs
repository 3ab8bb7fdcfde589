//! Saves random tables in random combinations of everyday habits.
//!
//! A whole table must read as the same matrix, or be refused with an option that settles it. A
//! table with one spoilt cell must be refused. `EXPRMAT_FUZZ_CASES` lengthens the run.

use exprmat::ErrorKind;

use crate::common::*;

struct Saved {
    text: String,
    values: Vec<Vec<f64>>,
}

fn save(random: &mut Random, spoilt: Option<&str>) -> Saved {
    let (rows, cols) = (2 + random.below(4), 1 + random.below(4));
    let separator = random.pick(&[",", ";", "\t", " ", ", ", "; ", "   "]);
    let blank = separator.trim_matches(' ').is_empty();
    let (quoted, comma) = (random.one_in(4), random.one_in(3));
    let trailing = if random.one_in(4) { separator } else { "" };
    let scale = random.pick(&[1.0, 4.0, 8.0]);
    let range = random.pick(&[4, 50, 20_000]);
    let values: Vec<Vec<f64>> = (0..rows)
        .map(|_| (0..cols).map(|_| (random.below(range) as f64 - 1.0) / scale).collect())
        .collect();

    let join = |cells: Vec<String>| {
        // A decimal comma is quoted wherever it could be taken for a separator.
        let guard = |cell: &str| cell.contains(',') && (cols == 1 || separator.contains(','));
        let cells =
            cells.into_iter().map(|c| if quoted || guard(&c) { format!("\"{c}\"") } else { c });
        cells.collect::<Vec<_>>().join(separator) + trailing
    };
    let mut lines = Vec::new();
    if random.one_in(2) {
        if random.one_in(2) {
            let titles = ["Report", "Run 7", "Sales, north; 2024", "Größe (m)"];
            lines.extend([random.pick(&titles).to_owned(), String::new()]);
        }
        lines.push(join((0..cols).map(|j| format!("x{j}")).collect()));
    }
    let target = (random.below(rows), random.below(cols));
    for (i, row) in values.iter().enumerate() {
        let cell = |(j, value): (usize, &f64)| match spoilt {
            // An empty cell needs a separator and a neighbour to show.
            Some("") if (i, j) == target && (blank || cols == 1) => "NA".to_owned(),
            Some(text) if (i, j) == target => text.to_owned(),
            _ => value.to_string().replace('.', if comma { "," } else { "." }),
        };
        lines.push(join(row.iter().enumerate().map(cell).collect()));
        match random.below(12) {
            0 => lines.push("# checked, 1 2".to_owned()),
            1 if cols > 1 => lines.push(separator.repeat(cols - 1)),
            _ => {}
        }
    }
    let end = random.pick(&["\n", "\r\n", "\r"]);
    Saved { text: lines.join(end) + &end.repeat(random.below(3)), values }
}

#[test]
fn a_whole_table_is_read_right_or_called_ambiguous() {
    let mut ambiguous = 0;
    for seed in seeds() {
        let Saved { text, values } = save(&mut Random::new(seed), None);
        match read::<f64>(&text) {
            Ok(m) => assert_eq!(rows_of(&m), values, "{text:?}"),
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Ambiguous, "{text:?}: {error}");
                assert!(error.to_string().contains("set `"), "{text:?}: {error}");
                ambiguous += 1;
            }
        }
    }
    assert!(ambiguous < seeds().count() / 50, "{ambiguous} were ambiguous");
}

#[test]
fn a_spoilt_cell_is_never_passed_over() {
    for seed in seeds() {
        let random = &mut Random::new(seed);
        let spoilt = random.pick(&["", "n/a", "#N/A", "#DIV/0!", "1.2.3", "$5", "5%", "-", "7x"]);
        let Saved { text, .. } = save(random, Some(spoilt));
        if let Ok(m) = read::<f64>(&text) {
            panic!("{text:?} was read as {:?}", rows_of(&m));
        }
    }
}
