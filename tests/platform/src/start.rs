//! The entry points of the targets that have no `main`.

#[cfg(target_os = "none")]
mod bare_metal {
    #[unsafe(no_mangle)]
    extern "C" fn start() {
        crate::run(|_| {});
    }

    #[panic_handler]
    fn halt(_: &core::panic::PanicInfo) -> ! {
        loop {}
    }
}

/// `host.mjs` is the other side.
#[cfg(target_family = "wasm")]
mod wasm {
    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        safe fn print(text: *const u8, len: usize);
    }

    fn say(line: &str) {
        print(line.as_ptr(), line.len());
    }

    #[unsafe(no_mangle)]
    extern "C" fn start() {
        std::panic::set_hook(Box::new(|panic| say(&panic.to_string())));
        crate::run(|level| say(&format!("wasm32: passed at {level}")));
        assert_eq!(exprmat::simd_level(), exprmat::SimdLevel::Baseline, "the build lacks simd128");
    }
}
