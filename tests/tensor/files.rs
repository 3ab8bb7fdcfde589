//! `.npy` files of any rank.

use exprmat::ErrorKind::{Ambiguous, Lossy, Malformed, Shape, TooLarge};
use exprmat::io::{read_tensor, read_tensor_from, write_tensor, write_tensor_to};
use exprmat::tensor::*;

use crate::model::counting;
use crate::refusals::refused;

fn npy(order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let text = format!("{{'descr': '|u1', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\x00", &(text.len() as u16).to_le_bytes()[..], text.as_bytes(), data].concat()
}

fn read(bytes: &[u8]) -> Result<Tensor<f64, 3>, exprmat::Error> {
    read_tensor_from(bytes)
}

#[test]
fn both_orders_and_no_dimensions_are_read() {
    let data = [0, 1, 2, 3, 4, 5];
    assert_eq!(read(&npy("False", "(3, 1, 2)", &data)).unwrap(), counting([3, 1, 2]));
    assert_eq!(
        read(&npy("True", "(3, 1, 2)", &data)).unwrap().as_slice(),
        [0.0, 3.0, 1.0, 4.0, 2.0, 5.0]
    );
    assert_eq!(read(&npy("False", "()", &[7])).unwrap(), Tensor::filled([1, 1, 1], 7.0));
}

#[test]
fn a_bad_file_names_its_cause() {
    refused(
        read(&npy("False", "(2, 3)", &[0; 6])),
        Shape,
        "expected 3 dimensions, found 2, with the shape (2, 3)",
    );
    refused(
        read(&npy("False", "(1, 2, 3)", &[0; 5])),
        Malformed,
        "6 bytes of data for a (1, 2, 3) tensor, found 5",
    );
    refused(read(&npy("False", "(1, 2, 3)", &[0; 7])), Malformed, "found more");
    refused(read(&npy("False", "(99999, 99999, 99999)", &[0; 7])), Malformed, "found 7");
    refused(read(&npy("False", "(9999999999, 0, 9999999999)", &[])), TooLarge, "overflows");
    refused(read(b"1,2\n3,4\n"), Malformed, "expected a .npy file");
    let cube = npy("False", "(2, 1, 2)", &[0, 0, 200, 0]);
    refused(read_tensor_from::<i8, 3>(&cube[..]), Lossy, "the entry at (1, 0, 0)");
}

#[test]
fn what_is_written_reads_back() {
    let path = std::env::temp_dir().join(format!("exprmat-tensor-{}.npy", std::process::id()));
    let (t, other) = (counting([2, 3, 4]), counting([3, 3, 3]));
    write_tensor(&path, t.permute([2, 0, 1])).unwrap();
    refused(write_tensor(&path, &t * &other), Shape, "cannot broadcast");
    refused(write_tensor(path.with_extension("csv"), &t), Ambiguous, ".npy");
    assert_eq!(read_tensor(&path).unwrap(), t.permute([2, 0, 1]).eval());
    refused(read_tensor::<f64, 2>(&path), Shape, "exprmat-tensor-");
    std::fs::remove_file(path).unwrap();

    let mut bytes = Vec::new();
    write_tensor_to(&mut bytes, counting([3]).view()).unwrap();
    assert!(bytes[10..].starts_with(b"{'descr': '<f8', 'fortran_order': False, 'shape': (3,), }"));
    assert_eq!(bytes.len(), 128 + 3 * 8);
}
