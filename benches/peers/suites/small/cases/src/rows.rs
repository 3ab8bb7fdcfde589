//! The rows, and the ratios that they should reach.

use harness::SuiteRow;

/// Types and their operations. A `!` marks a safeguard that the peers lack.
const SINGLE: &[(&str, &str)] = &[
    ("vec2 vec3 vec4", "add scale axpy neg lerp cwise-mul dot norm! distance! normalize! outer"),
    ("vec3", "cross"),
    ("mat2 mat3 mat4", "add scale transpose mul mul-vec t-mul-vec determinant! inverse! solve"),
    ("mat3", "cholesky-solve eigen svd"),
    ("mat4", "point vector"),
    ("quat", "mul! rotate inverse axis-angle rotation-vector to-matrix from-matrix! slerp"),
    ("rigid3", "mul! point inverse"),
    ("affine3", "mul point inverse!"),
];

/// Operations on batches, with First and Target, and whether ultraviolet has them.
const BATCHES: &[(&str, f64, f64, bool)] = &[
    ("mul/mat3", 2.0, 4.0, true),
    ("shared-mul-vec/mat4", 2.0, 4.0, true),
    ("inverse/mat3", 3.0, 8.0, true),
    ("fpf/mat6", 1.3, 3.0, false),
    ("cholesky-solve/mat6", 3.0, 8.0, false),
    ("eigen/mat3", 4.0, 10.0, false),
    ("svd/mat3", 4.0, 10.0, false),
    ("solve/mat6", 1.0, 3.0, false),
    ("inverse/mat4", 1.0, 3.0, true),
    ("determinant/mat3", 1.0, 3.0, true),
    ("normalize/vec3", 1.0, 3.0, true),
];

pub fn all() -> Vec<SuiteRow> {
    let mut rows = Vec::new();
    let mut add = |name, first, target, count| rows.push(SuiteRow { name, first, target, count });
    for precision in ["f32", "f64"] {
        for (kinds, ops) in SINGLE {
            for kind in kinds.split(' ') {
                for marked in ops.split(' ') {
                    let name = format!("{}/{kind}/{precision}", marked.trim_end_matches('!'));
                    add(format!("{name}/stock"), 0.85, 1.1, 256);
                    if marked.ends_with('!') {
                        add(format!("{name}/bare/stock"), 0.0, 1.1, 256);
                    }
                }
            }
        }
    }
    for &(name, first, target, is_wide) in BATCHES {
        add(format!("{name}/f32/batch"), first, target, 1024);
        if is_wide {
            add(format!("{name}/f32/batch/wide"), 0.95, 1.1, 1024);
        }
        add(format!("{name}/f32/batch/copied"), 0.0, 1.0, 1024);
    }
    rows
}
