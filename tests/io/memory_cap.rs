//! When memory runs out, reading is an error and never an abort.

use exprmat::ErrorKind::TooLarge;

use crate::common::*;

/// Runs `action` with only so many more bytes of address space.
fn with_cap<R>(spare: u64, action: impl FnOnce() -> R) -> R {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let size = status.lines().find_map(|line| line.strip_prefix("VmSize:")).unwrap();
    let used = size.trim_end_matches("kB").trim().parse::<u64>().unwrap() << 10;
    let mut old = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: `old` is a valid place for the result.
    assert_eq!(unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut old) }, 0);
    // SAFETY: the call only reads the limit that it is given.
    let set = |limit| assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_AS, &limit) }, 0);
    set(libc::rlimit { rlim_cur: used + spare, ..old });
    let result = action();
    set(old);
    result
}

#[test]
fn every_reader_gives_its_error_under_any_cap() {
    const CHILD: &str = "EXPRMAT_TEST_MEMORY_CAP";
    if std::env::var_os(CHILD).is_none() {
        let output = child("every_reader_gives_its_error_under_any_cap", CHILD, "1")
            // Large blocks must come from the system, and not from address space already held.
            .env("MALLOC_ARENA_MAX", "1")
            .env("MALLOC_MMAP_THRESHOLD_", "32768")
            .env("ASAN_OPTIONS", "allocator_may_return_null=1")
            .output()
            .unwrap();
        return assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
    }
    let banner = "%%MatrixMarket matrix";
    let long = 500_000;
    let files = [
        "1,2,3,4\n".repeat(30_000).into_bytes(),
        utf16(&"1 2 3 4\n".repeat(20_000), u16::to_le_bytes),
        format!("0.{}D0\n", "3".repeat(long)).into_bytes(),
        format!("{},b\n1,2\n", "a".repeat(long)).into_bytes(),
        format!("{banner} coordinate real symmetric\n350 350 1\n2 1 5\n").into_bytes(),
        format!("{banner} array integer general\n60000 1\n{}", "7\n".repeat(60_000)).into_bytes(),
        npy("<f8", false, "(400, 300)", &[0; 960_000]),
        npy("|u1", true, "(400, 300)", &[0; 120_000]),
    ];
    let folder = Folder::new();
    for (k, file) in files.iter().enumerate() {
        let path = folder.with("case", file);
        let by_path = || auto().read_with_names::<f64>(&path).map(|(m, _)| m.shape());
        let by_reader = || read::<f64>(file).map(|m| m.shape());
        for read in [&by_path as &dyn Fn() -> _, &by_reader] {
            let mut spare = (1..100).map(|step| step * (160 << 10));
            let shape = spare.find_map(|spare| match with_cap(spare, read) {
                Ok(shape) => Some(shape),
                Err(error) if error.kind() == TooLarge => None,
                Err(error) => panic!("file {k}: {error}"),
            });
            assert_eq!(shape, read().ok(), "file {k}");
            assert!(shape.is_some() && spare.count() < 98, "file {k} met no cap");
        }
    }
}
