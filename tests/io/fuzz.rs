//! Feeds each parser mutated files. `EXPRMAT_FUZZ_CASES` lengthens the run.
//!
//! No input may panic or take memory out of proportion, and whatever is accepted must survive
//! being written and read again.

use std::panic::{AssertUnwindSafe, catch_unwind};

use exprmat::Complex;
use exprmat::io::{DecimalMark, Element, Format, ReadOptions, Separator};

use crate::common::*;
use crate::limits::{ALLOWANCE, with_peak};
use crate::round_trip::{assert_round_trip, every_writer};

const TOKENS: &[&str] = &[
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\r",
    "\r\n",
    "\"",
    "\"\"",
    "'",
    "#",
    "# ",
    "%",
    ".",
    "-",
    "+",
    "e",
    "D",
    "j",
    "(",
    ")",
    "0",
    "1",
    "2",
    "000",
    "nan",
    "inf",
    "#N/A",
    "\0",
    "\x1a",
    "\u{a0}",
    "\u{2212}",
    "\u{feff}",
    "é",
    "𝛃",
    "sep=",
    "4294967296",
    "9223372036854775807",
    "18446744073709551615",
    "1e999",
    "e-2147483648",
    "symmetric",
    "skew-symmetric",
    "hermitian",
    "array",
    "pattern",
    "complex",
    "True",
    "c16",
    "f2",
    "# exprmat shape: 0x2\n",
];

fn mutate(bytes: &mut Vec<u8>, random: &mut Random) {
    let start = random.below(bytes.len() + 1);
    let end = bytes.len().min(start + random.below(12));
    let is_word = |byte: &&u8| byte.is_ascii_alphanumeric();
    let word_start = start - bytes[..start].iter().rev().take_while(is_word).count();
    let word_end = start + bytes[start..].iter().take_while(is_word).count();
    let token = random.pick(TOKENS).as_bytes().to_vec();
    let (range, new) = match random.below(12) {
        0 => (start..bytes.len(), Vec::new()),
        1 | 2 => (start..end, Vec::new()),
        3 => (start..start, bytes[start..end].repeat(1 + random.below(40))),
        4 | 5 => (start..end.min(start + 1), vec![random.bits() as u8]),
        6..9 => (start..start, token),
        _ => (word_start..word_end, token),
    };
    bytes.splice(range, new);
}

fn options(random: &mut Random) -> ReadOptions {
    let options = auto().max_dense_bytes(1 << 16);
    match random.below(16) {
        0 => options.format(random.pick(&[
            Format::Table,
            Format::SizedTable,
            Format::MatrixMarket,
            Format::Npy,
        ])),
        1 => options.separator(random.pick(&[
            Separator::Comma,
            Separator::Tab,
            Separator::Whitespace,
        ])),
        2 => options.decimal_mark(random.pick(&[DecimalMark::Point, DecimalMark::Comma])),
        3 => options.skip_rows(random.below(3)),
        4 => options.columns(Vec::from_iter((0..random.below(3)).map(|_| random.below(4)))),
        5 => options.columns(random.below(4)..),
        6 => options.comments(false).skip_blank_lines(true),
        7 => options.max_line_bytes(random.below(60)),
        8 | 9 => options.missing_as_nan(true),
        10 => options.columns_named([random.pick(&["c", "v", "x", "2"])]),
        _ => options,
    }
}

/// Says whether the file was accepted.
fn check<T: Element>(bytes: &[u8], random: &mut Random, folder: &Folder) -> bool {
    let options = options(random);
    let (result, peak) = with_peak(|| options.read_from::<T>(bytes));
    assert!(peak < ALLOWANCE + 64 * bytes.len(), "{peak} bytes were allocated");
    if let (Ok(all), Ok((m, names))) =
        (options.column_names_from(bytes), options.read_from_with_names::<T>(bytes))
    {
        assert_eq!(m.shape(), result.as_ref().unwrap().shape());
        assert!(names.is_empty() || names.len() == m.ncols(), "{names:?} of {all:?}");
    }
    if random.one_in(16) {
        let by_path = options.read::<T>(folder.with("case", bytes));
        let show = |result: &Result<_, _>| {
            result
                .as_ref()
                .ok()
                .map(|m: &exprmat::DMatrix<T>| format!("{:?} {:?}", m.shape(), m.as_slice()))
        };
        assert_eq!(show(&by_path), show(&result));
    }
    let writers = every_writer();
    result.inspect(|m| assert_round_trip(m, &writers[random.below(writers.len())])).is_ok()
}

/// `finish` makes a file of the mutated bytes.
fn fuzz(samples: &[&[u8]], finish: impl Fn(Vec<u8>, &mut Random) -> Vec<u8>) {
    let (folder, mut accepted) = (Folder::new(), 0);
    for seed in seeds() {
        let random = &mut Random::new(seed);
        let mut bytes = random.pick(samples).to_vec();
        for _ in 0..random.pick(&[1, 1, 1, 2, 3, 8]) {
            mutate(&mut bytes, random);
        }
        let bytes = finish(bytes, random);
        let checks = [check::<f64>, check::<Complex<f32>>, check::<i8>];
        let check = random.pick(&checks);
        match catch_unwind(AssertUnwindSafe(|| check(&bytes, random, &folder))) {
            Ok(ok) => accepted += u64::from(ok),
            Err(_) => panic!("seed {seed}: b\"{}\"", bytes.escape_ascii()),
        }
    }
    // Or the mutations are too wild, or too tame, to reach both the ends of a parser.
    let cases = seeds().count() as u64;
    assert!((cases / 50..cases * 9 / 10).contains(&accepted), "{accepted} of {cases} accepted");
}

fn sometimes_utf16(bytes: Vec<u8>, random: &mut Random) -> Vec<u8> {
    if !random.one_in(10) {
        return bytes;
    }
    let mut bytes =
        utf16(&format!("\u{feff}{}", String::from_utf8_lossy(&bytes)), u16::to_le_bytes);
    if random.one_in(2) {
        mutate(&mut bytes, random);
    }
    bytes
}

#[test]
fn tables() {
    let samples: &[&[u8]] = &[
        b"1,2,3\n4,5,6\n",
        b"Run 7\r\n\r\n\"a\nb\";c;\r\n1,5;2;\r\n\"3\";-4,25e1;\r\n",
        b"# c\n2 3\n1 2.0 3 # d\n4 5D0 6\n",
        b"2 2\n1 2\n3 4\n# exprmat shape: 2x2\n",
        b"sep=\t\nname\tv\nAl\t1\nBo\t2\n",
        b"x\n1\n2\n3\n",
        b",c,v\n0,NA,2\n,,\n2,3,\n",
        b"# name: x\n# type: int8 matrix\n# ndims: 2\n 1 2\n 3\n 4\n",
        b"(1+2j) 3-4i\n(5,6) 1'000\n",
    ];
    fuzz(samples, sometimes_utf16);
}

#[test]
fn matrix_market() {
    let samples: &[&[u8]] = &[
        b"%%MatrixMarket matrix coordinate real general\n% c\n3 4 3\n1 1 1.0\n3 4 -2\n1 1 3e1\n",
        b"%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 4 0\n2 1 2 5\n",
        b"%%MatrixMarket matrix coordinate pattern symmetric\n30 30 2\n2 1\n30 30\n",
        b"%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n-127\n3\n",
        b"%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n4\n",
        b"%%MatrixMarket matrix array real general\n0 2\n",
    ];
    fuzz(samples, sometimes_utf16);
}

#[test]
fn npy_shapes() {
    fuzz(&[b"(2, 2)", b"(4,)", b"( 1 , 4 , )", b"(0, 16)"], |mutated, random| {
        let shape = match random.one_in(2) {
            true => String::from_utf8_lossy(&mutated).into_owned(),
            false => {
                let sizes = [0, 1, 2, 4, 1 << 32, 1 << 61, (1 << 63) + 2, u64::MAX];
                format!("({}, {})", random.pick(&sizes), random.pick(&sizes))
            }
        };
        let descr = random.pick(&["<f8", ">c8", "=i8", "<f2"]);
        npy(descr, random.one_in(2), &shape, &[0; 32][..random.pick(&[0, 8, 32])])
    });
}

#[test]
fn npy_files() {
    let data: Vec<u8> = (0..240).map(|k| k % 7).collect();
    let files = [("<f8", "(6, 5)"), (">f2", "(10, 12)"), ("|u1", "(240,)"), ("<c16", "(3, 5)")];
    let files = files.map(|(descr, shape)| npy(descr, false, shape, &data));
    fuzz(&files.each_ref().map(Vec::as_slice), |bytes, _| bytes);
}
