//! Catches the panics that a test expects, without printing them.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe, Location};
use std::sync::Once;

thread_local! {
    static EXPECTED: Cell<bool> = const { Cell::new(false) };
    /// The file and the line of the last expected panic.
    static SITE: RefCell<(String, u32)> = const { RefCell::new((String::new(), 0)) };
}

/// The message that `f` panics with. Panics if it does not.
#[track_caller]
pub fn panic_message<R>(f: impl FnOnce() -> R) -> String {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| match info.location() {
            Some(at) if EXPECTED.get() => SITE.set((at.file().into(), at.line())),
            _ => print(info),
        }));
    });
    let outer = EXPECTED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(f));
    EXPECTED.set(outer);
    let Err(payload) = outcome else { panic!("expected a panic") };
    match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast_ref::<&str>().expect("a message").to_string(),
    }
}

/// [`panic_message`], which also checks that the panic names the line of this call.
#[track_caller]
pub fn panic_message_here<R>(f: impl FnOnce() -> R) -> String {
    let (message, here) = (panic_message(f), Location::caller());
    assert_eq!(SITE.take(), (here.file().into(), here.line()), "the site of `{message}`");
    message
}
