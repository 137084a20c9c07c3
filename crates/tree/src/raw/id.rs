//! Dense `u32` identifiers.

/// Narrows an index.
///
/// # Panics
///
/// If it does not fit. A table that long takes 16 GiB, which no [`Budget`](crate::Budget) allows.
#[inline]
pub fn to_u32(index: usize) -> u32 {
    u32::try_from(index).expect("the memory budget keeps tables below 2^32 entries")
}

/// Declares a `u32` newtype that numbers things from zero.
#[doc(hidden)]
#[macro_export]
macro_rules! id {
    ($(#[$attribute:meta])* $visibility:vis struct $name:ident) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        #[allow(dead_code)]
        impl $name {
            /// The identifier with this number.
            #[doc(hidden)]
            #[inline]
            $visibility fn new(index: usize) -> Self {
                Self($crate::raw::to_u32(index))
            }

            /// Its number, counted from zero.
            #[inline]
            $visibility fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
