//! The commonest mistakes. The first error names the cause, and says what to do where it can.

const SIZES: &[&str] = &["matrix dimensions do not match", "Len<2>", "Len<3>", "need equal shapes"];
/// "Cannot borrow as mutable because it is also borrowed as immutable."
const BORROWED: &[&str] = &["E0502", "`c`"];
const COMPLEX: &[&str] = &["`a.to_complex()`"];

pub const CASES: &[crate::Case] = &[
    ("sum_of_fixed_sizes", "let _ = m2 + m3;", SIZES),
    ("assignment_of_fixed_sizes", "m2.assign(m3 * 2.0);", SIZES),
    ("compound_assignment_of_fixed_sizes", "m2 += m3;", SIZES),
    ("product_of_fixed_sizes", "let _ = m2 * m3;", &["do not match", "as many columns as"]),
    (
        "typenum_against_const",
        "let _ = Matrix::<f64, Fixed<exprmat::typenum::U3>, U2>::zeros() + m2;",
        &["matrix dimensions do not match"],
    ),
    (
        "generic_sizes",
        "fn square<R: Dim, C: Dim>(a: &Matrix<f64, R, C>) { let _ = a * a; }",
        &["do not match: C against R", "into_dyn()"],
    ),
    ("borrows_its_destination", "c.assign(&a + c.t());", BORROWED),
    ("adds_a_product_of_its_destination", "c += &a * &c;", BORROWED),
    ("update_goes_round_its_handle", "c.update(|old| old + &c);", BORROWED),
    ("outlives_an_operand", "let sum = { let b = a.clone(); &a + &b }; c.assign(sum);", &["E0597"]),
    ("never_computed", "&a + &c;", &["computes nothing until it is assigned"]),
    ("adds_a_number", "let _ = &a + 1.0;", &["is not a matrix", "m.array() + 1.0"]),
    ("assigns_a_number", "c.assign(0.0);", &["is not a matrix", "m.fill(1.0)"]),
    ("mutable_reference", "c.assign(&mut a);", &["is not a matrix", "`&*m`"]),
    ("mutable_factor", "let _ = &c * &mut a;", &["cannot multiply a matrix of `f64`", "`&*m`"]),
    ("integer_factor", "let _ = &a * 2;", &["cannot multiply a matrix of `f64`", "`2.0`"]),
    ("product_of_two_precisions", "let _ = &a * dmatrix![1f32];", &["of `f64`", "`.cast()`"]),
    (
        "sum_of_two_precisions",
        "let _ = &a + dmatrix![1f32];",
        &["cannot mix entries of `f64` and of `f32`", "`.cast()`"],
    ),
    ("real_plus_complex", "let _ = &a + dmatrix![exprmat::Complex::<f64>::i()];", COMPLEX),
    ("real_times_complex", "let _ = &a * dmatrix![exprmat::Complex::<f64>::i()];", COMPLEX),
    ("real_times_complex_number", "let _ = &a * exprmat::Complex::<f64>::i();", COMPLEX),
    ("real_array_times_complex", "let _ = a.array() * exprmat::Complex::<f64>::i();", COMPLEX),
    // The guide quotes the words of the next three, which are the compiler's.
    (
        "assigns_real_to_complex",
        "dmatrix![exprmat::Complex::<f64>::i()].assign(&a);",
        &["E0271", "expected `Complex<f64>`, found `f64`"],
    ),
    ("expression_for_a_matrix", "c = &a + &a;", &["expected `Matrix<", "found `Lazy<", ".into()"]),
    (
        "collects_expressions",
        "let _: Vec<Matrix2<f64>> = [m2].map(|m| -m).into_iter().collect();",
        &["cannot be built from an iterator over elements of type `Lazy<"],
    ),
    (
        "small_value_as_an_operand",
        "let _ = m2 + exprmat::small::Mat::from(m2);",
        &["is not a matrix", "`*m`"],
    ),
    (
        "batch_of_integers",
        "let _: exprmat::batch::Batch<i32, 2, 2>;",
        &["a batch holds `f32` or `f64`"],
    ),
    ("divides_by_a_matrix", "let _ = &a / &c;", &["cannot divide", "`cwise_div`", "`solve`"]),
    ("matrix_plus_array", "let _ = &a + c.array();", &["cannot mix", "call `.array()`"]),
    ("array_times_matrix", "let _ = a.array() * &c;", &["do not mix", "call `.array()`"]),
    ("matrix_times_array", "let _ = &a * c.array();", &["cannot multiply", "on both sides"]),
    ("norm_of_integers", "dvector![1, 2].norm();", &["floating-point", ".cast::<f64>()"]),
    ("indexes_an_expression", "(&a + &c)[(0, 0)];", &["cannot index an expression", "`.eval()`"]),
    ("casts_to_text", "a.cast::<String>();", &["cannot cast entries of `f64`", "`map`"]),
    ("own_cast", "struct Own; impl exprmat::CastFrom<Own> for f64 {}", &["E0277", "Own"]),
    ("ragged_literal", "matrix![1, 2; 3];", &["E0308"]),
];
