//! A stylesheet, which is read and then run on one document.

#![no_main]

#[path = "../../../crates/xml/tests/it/exercise_stylesheet.rs"]
mod exercise_stylesheet;

libfuzzer_sys::fuzz_target!(|text: &str| {
    exercise_stylesheet::exercise_stylesheet(text);
});
