//! Programs that would reach undefined behaviour if they compiled.

const NOT_SYNC: &[&str] = &["E0277", "Sync"];
const SEALED: &[&str] = &["E0277", "Sealed"];

pub const CASES: &[crate::Case] = &[
    (
        "batch_update_handle_on_another_thread",
        "let mut b = exprmat::batch::Batch::<f32, 1, 1>::new(); std::thread::scope(|s| b.update(|old| { s.spawn(move || old.eval()); old }));",
        &["cannot be sent between threads"],
    ),
    ("closure_reads_the_handle", "c.update(|c| c.map(move |v| v + c.entry(0, 0)));", NOT_SYNC),
    ("threads_read_the_handle", "c.update(|c| { a.par_assign(c); c });", NOT_SYNC),
    (
        "handle_moves_to_a_thread",
        "c.update(|c| { std::thread::scope(|s| drop(s.spawn(move || c.sum()))); c });",
        &["E0277", "Send"],
    ),
    (
        "handle_outlives_a_resize",
        "let mut kept = None; c.update(|c| *kept.insert(c)); c.assign(&a); kept.unwrap().sum();",
        &["E0499"],
    ),
    (
        "handle_outlives_its_matrix",
        "let mut kept = None; c.update(|c| *kept.insert(c)); drop(c); kept.unwrap().sum();",
        &["E0505"],
    ),
    (
        "two_mutable_parts",
        "let mut first = c.col_mut(0); c.row_mut(0); first.fill(0.0);",
        &["E0499"],
    ),
    (
        "view_outlives_its_data",
        "let view = MatrixRef::from_col_major(1, 1, &vec![1.0]).unwrap(); view.sum();",
        &["E0716"],
    ),
    (
        "entry_outlives_a_write",
        "let mut view = c.view_mut(); let entry = view.get(0, 0); view.fill(0.0); drop(entry);",
        &["E0502"],
    ),
    ("mutable_view_is_copied", "let view = c.view_mut(); drop((view, view));", &["E0382"]),
    ("mutable_iterator_is_cloned", "c.iter_mut().clone();", &["E0599"]),
    (
        "entry_is_not_send",
        "DMatrix::filled(1, 1, std::ptr::null::<u8>());",
        &["E0277", "*const u8"],
    ),
    ("entry_borrows", "let local = 1; DMatrix::filled(1, 1, &local);", &["E0597"]),
    (
        "own_length",
        "#[derive(Clone, Copy, Debug)] struct Liar;
         impl exprmat::Length for Liar { const LEN: usize = 9; type Array<T> = [T; 0]; }",
        SEALED,
    ),
    (
        "own_dimension",
        "struct Liar; impl exprmat::SameDim<Dyn> for Liar { type Out = Dyn; }",
        SEALED,
    ),
    (
        "own_order",
        "#[derive(Clone, Copy)] struct Liar;
         impl exprmat::Order for Liar { const ROW_MAJOR: bool = true; }",
        SEALED,
    ),
    (
        "scalar_borrows_the_proof_of_another",
        "fn claim<T: Scalar>() { let mut kind = T::KIND; kind = f64::KIND; }",
        &["E0308"],
    ),
];
