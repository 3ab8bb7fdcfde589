//! `platform [LEVEL]` runs the checks. It fails unless `LEVEL`, if given, is the widest that ran.

fn main() {
    let mut widest = String::new();
    exprmat_platform::run(|level| {
        println!("{}: passed at {level}", std::env::consts::ARCH);
        widest = level.to_string();
    });
    if let Some(expected) = std::env::args().nth(1) {
        assert_eq!(widest, expected, "the widest SIMD level");
    }
}
