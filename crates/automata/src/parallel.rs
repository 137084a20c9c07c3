//! Work on many threads whose result does not depend on them.

use rayon::prelude::*;

/// Fewer pieces of work than this are not worth waking a thread for.
const FEW: usize = 8;

/// Produces pieces `0..count` on rayon, and consumes them in order on the calling thread.
///
/// One window of pieces is consumed while the next is produced, so memory stays bounded and the
/// serial part overlaps with the parallel one.
pub(crate) fn in_order<T: Send, E>(
    count: usize,
    produce: impl Fn(usize) -> T + Sync,
    mut consume: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    if count < FEW || rayon::current_num_threads() == 1 {
        return (0..count).map(produce).try_for_each(consume);
    }
    let window = FEW * rayon::current_num_threads();
    let mut ready = Vec::new();
    for start in (0..count).step_by(window) {
        let earlier = std::mem::take(&mut ready);
        rayon::in_place_scope(|scope| {
            let pieces = (start..count.min(start + window)).into_par_iter().with_max_len(1);
            scope.spawn(|_| pieces.map(&produce).collect_into_vec(&mut ready));
            earlier.into_iter().try_for_each(&mut consume)
        })?;
    }
    ready.into_iter().try_for_each(consume)
}
