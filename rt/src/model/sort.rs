//! `qsort`, which has to move each element's shadow with it.

use super::call::Call;
use crate::shadow::heal::Access;
use crate::{heap, raw, shadow, undefined};

unsafe extern "C" {
    safe fn qsort_r(
        base: usize,
        count: usize,
        size: usize,
        compare: extern "C" fn(&usize, &usize, &[usize; 2]) -> usize,
        context: &[usize; 2],
    );
}

extern "C" fn compare_targets(a: &usize, b: &usize, &[compare, context]: &[usize; 2]) -> usize {
    raw::call(compare, [*a, *b, context, 0])
}

/// Sorts the elements' addresses, so that the comparison sees each where its shadow is, and then
/// moves the elements. Without an undefined bit, libc does it all.
pub fn sort(call: &mut Call) {
    let [base, count, size, compare, context, _] = call.args;
    if count < 2 || shadow::is_clean(base, count * size) {
        return;
    }
    let order = heap::malloc(8 * count + size, None);
    if order == 0 {
        return shadow::clean(base, count * size);
    }
    undefined::settle(base, count * size, Access::Copy);
    let (sources, spare) = (raw::slice::<usize>(order, count), order + 8 * count);
    (0..).zip(&mut *sources).for_each(|(index, source)| *source = base + index * size);
    qsort_r(order, count, 8, compare_targets, &[compare, context]);

    for first in 0..count {
        let start = base + first * size;
        if raw::read::<usize>(order + 8 * first) == start {
            continue;
        }
        // One cycle of the permutation.
        undefined::copy(spare, start, size, None);
        let mut hole = start;
        loop {
            let source = core::mem::replace(raw::at(order + 8 * ((hole - base) / size)), hole);
            undefined::copy(hole, if source == start { spare } else { source }, size, None);
            if source == start {
                break;
            }
            hole = source;
        }
    }
    heap::free(order, None);
    call.finish(0);
}
