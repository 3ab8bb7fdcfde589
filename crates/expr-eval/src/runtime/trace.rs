//! Records which loops and kernels really run, so that tests can hold `explain` to them.
//!
//! Without the feature `trace`, these calls compile to nothing.

use crate::cpu::SimdLevel;

/// A loop or a kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Ran {
    Inline,
    Linear,
    Lines,
    Streaming,
    Plain,
    Strided,
    Squares,
    Copy,
    Tiles,
    Pieces,
    OwnWay,
    Products,
    Unrolled,
    ByEntries,
    RegisterTiles,
    PackedTiles,
    Dots,
    PlainLoops,
}

/// One run of a loop or a kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg(feature = "trace")]
pub struct Event {
    /// What ran.
    pub ran: Ran,
    /// The level that it was compiled for, if it is compiled for several.
    pub level: Option<SimdLevel>,
    /// Whether it wrote working memory on behalf of another loop.
    pub is_nested: bool,
}

#[cfg(feature = "trace")]
std::thread_local! {
    static EVENTS: core::cell::RefCell<Option<std::vec::Vec<Event>>> = const { core::cell::RefCell::new(None) };
    static IS_NESTED: core::cell::Cell<bool> = const { core::cell::Cell::new(false) };
    static IS_ON: core::cell::Cell<bool> = const { core::cell::Cell::new(false) };
}

/// What runs on this thread during `f`.
#[cfg(feature = "trace")]
pub fn of(f: impl FnOnce()) -> std::vec::Vec<Event> {
    EVENTS.set(Some(std::vec::Vec::new()));
    IS_NESTED.set(false);
    IS_ON.set(true);
    f();
    IS_ON.set(false);
    EVENTS.take().unwrap_or_default()
}

#[cfg(feature = "trace")]
pub(crate) fn record(ran: Ran, level: Option<SimdLevel>) {
    // `EVENTS` has a destructor, so a first use could allocate, and a late one would panic.
    if IS_ON.get() {
        let event = Event { ran, level, is_nested: IS_NESTED.get() };
        EVENTS.with_borrow_mut(|events| events.iter_mut().for_each(|events| events.push(event)));
    }
}

#[cfg(not(feature = "trace"))]
#[inline(always)]
pub(crate) fn record(_: Ran, _: Option<SimdLevel>) {}

/// While it lives, what runs is working for another loop.
pub(crate) struct Nested(#[cfg(feature = "trace")] bool);

impl Nested {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self(
            #[cfg(feature = "trace")]
            IS_NESTED.replace(true),
        )
    }
}

#[cfg(feature = "trace")]
impl Drop for Nested {
    fn drop(&mut self) {
        IS_NESTED.set(self.0);
    }
}
