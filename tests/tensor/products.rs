//! `matmul` and `einsum` against sums over every index.

use exprmat::tensor::*;

use crate::model::*;

#[test]
fn matmul_is_right_in_any_layout() {
    seeded(30, |rng| {
        let [p, q] = [0; 2].map(|_| rng.usize(1..5));
        let side = rng.usize(2..=4);
        let sides = if rng.bool() { [side, side, side, 1] } else { [0, 1, 5, 17] };
        let [rows, depth, cols] = [0; 3].map(|_| rng.choice(sides).unwrap());
        let ([i, j], [k, l]) = (thinned(rng, [p, q]), thinned(rng, [p, q]));
        let (a, b) =
            (Operand::new(rng, [i, j, rows, depth]), Operand::new(rng, [k, l, depth, cols]));
        Operand::new(rng, [i.max(k), j.max(l), rows, cols]).check_write(
            |mut out| out.assign(a.view().matmul(b.view())),
            &|x| {
                (0..depth)
                    .map(|d| a.at(&[x[0], x[1], x[2], d]) * b.at(&[x[0], x[1], d, x[3]]))
                    .sum()
            },
        );
    });
}

#[test]
fn einsum_is_right_for_any_subscripts() {
    const LETTERS: &[u8; 6] = b"abcdeZ";
    seeded(50, |rng| {
        let lens = [0; 6].map(|_| if rng.u8(..60) == 0 { 0 } else { rng.usize(1..4) });
        let inputs: Vec<_> =
            (0..rng.usize(1..=7)).map(|_| [0; 3].map(|_| rng.usize(..6))).collect();
        let operands: Vec<_> =
            inputs.iter().map(|labels| Operand::new(rng, labels.map(|l| lens[l]))).collect();
        let is_used = |label: &usize| inputs.as_flattened().contains(label);
        let output: Vec<_> = permutation::<6>(rng).into_iter().filter(is_used).take(3).collect();
        let Ok(output) = <[usize; 3]>::try_from(output) else { return };
        let word = |labels: &[usize; 3]| {
            labels.iter().map(|&l| char::from(LETTERS[l])).collect::<String>()
        };
        let text =
            format!("{}->{}", inputs.iter().map(word).collect::<Vec<_>>().join(","), word(&output));

        let mut wanted = Tensor::zeros(output.map(|label| lens[label]));
        let all: Vec<_> =
            (0..6).map(|label| if is_used(&label) { lens[label] } else { 1 }).collect();
        for index in indices(&all) {
            let factors =
                operands.iter().zip(&inputs).map(|(x, labels)| x.at(&labels.map(|l| index[l])));
            wanted[output.map(|label| index[label])] += factors.product::<f64>();
        }
        let got = einsum(&text, operands.iter().map(Operand::view).collect::<Vec<_>>());
        assert_eq!(got.unwrap(), wanted, "{text}");
    });
}

#[test]
fn einsum_takes_mixed_ranks_and_implicit_results() {
    let (a, x) = (counting([2, 2]), Tensor::from(vec![1.0, 10.0]));
    assert_eq!(einsum("ij,j", (&a, &x)).unwrap(), Tensor::from(vec![10.0, 32.0]));
    assert_eq!(einsum("ji", [&a]).unwrap(), a.permute([1, 0]).eval());
    assert_eq!(einsum("i, ij, j ->", (&x, &a, &x)).unwrap()[[0]], 330.0);
    assert_eq!(einsum("ii", [&a]).unwrap()[[0]], 3.0);
}

/// From the left, the first step would hold 10^10 entries.
#[test]
fn einsum_finds_a_cheap_order() {
    let (tall, x) = (Tensor::filled([100_000, 1], 1.0), Tensor::filled([100_000], 2.0));
    let usage = exprmat_tests::measure_allocations(|| {
        let y: Tensor<f64, 1> = einsum("ia,ja,j->i", (&tall, &tall, &x)).unwrap();
        assert_eq!(y[[77]], 200_000.0);
    });
    assert!(usage.peak_bytes < 10 << 20, "{usage:?}");
}
