//! A document, a DTD, or both with a form feed between them.

#![no_main]

#[path = "../../../crates/xml/tests/it/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    exercise::exercise(bytes);
});
