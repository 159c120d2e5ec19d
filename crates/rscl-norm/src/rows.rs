//! The rows of a matrix, a block at a time so that each is still in cache for its division.

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Cpu, Matrix, share};

use crate::blocks::{BLOCK_ROWS, Block, ByGroups, ByRows, Found, GROUP, SHORT_BYTES};
use crate::squares::CHUNK;
use crate::{cost, split_norms, vector};

/// About the parts in a block of long rows. A larger block hides more of the roots' latency, but
/// slows a matrix that is beyond the cache. Short rows have no time to lose, and take twice as many.
const BLOCK_PARTS: usize = 1024;

/// Finds the norm of each row of `x`, which has no gaps, and divides by it if `x` is written.
pub(crate) fn normalize<R: Real>(cpu: Cpu, x: Matrix<'_, R>, norms: Option<&mut [R]>) {
    let size = [x.rows(), cost(&x)];
    let split = |(x, norms), mid| {
        let (x, norms) = (Matrix::split_rows(x, mid), split_norms(norms, mid));
        ((x.0, norms.0), (x.1, norms.1))
    };
    share((x, norms), size, split, |(x, norms), _| on_this_thread(cpu, x, norms));
}

fn on_this_thread<R: Real>(cpu: Cpu, mut x: Matrix<'_, R>, mut norms: Option<&mut [R]>) {
    let bytes = x.width() * size_of::<R>();
    // A few rows do not repay setting up the blocks.
    if x.width() > CHUNK || x.rows() < 2 * GROUP {
        for index in 0..x.rows() {
            let norm = vector::normalize(cpu, row(&mut x, index));
            norms.iter_mut().for_each(|norms| norms[index] = norm);
        }
        return;
    }
    let cpu = cpu.for_size(GROUP * bytes);
    // On Zen 4, the widest registers make this loop slower for `f32`, most of all beyond the cache.
    let for_rows = if R::IS_SINGLE { cpu.for_size(0) } else { cpu };
    let block_rows = match (BLOCK_PARTS << u8::from(bytes < SHORT_BYTES)) / x.width() {
        rows @ GROUP.. => rows.min(BLOCK_ROWS) / GROUP * GROUP,
        rows => rows.max(1),
    };
    let mut found = [Found::new(), Found::new()];
    let [mut of_ahead, mut of_behind] = found.each_mut();
    let mut behind;
    (behind, x) = x.split_rows(0);
    while x.rows() + behind.rows() > 0 {
        let (rows, divisors) = (block_rows.min(x.rows()), &of_behind.norms);
        let (block, is_written) = (Block { ahead: &x, rows, norms: divisors }, x.is_written());
        if bytes >= SHORT_BYTES && is_written && behind.rows() == rows {
            for_rows.run(ByRows(block), behind.reborrow(), &mut *of_ahead);
        } else {
            let count = if bytes < SHORT_BYTES && is_written { BLOCK_ROWS } else { 0 };
            let (short, mut long) = behind.reborrow().split_rows(count);
            cpu.run(ByGroups(block), short, &mut *of_ahead);
            for index in (0..long.rows()).take_while(|_| is_written) {
                vector::by(cpu, divisors[index], row(&mut long, index));
            }
        }

        let Found { norms: of_rows, highs: unsettled, is_settled, .. } = of_behind;
        for index in (0..behind.rows()).take_while(|_| !*is_settled) {
            if unsettled[index].to_bits() != 0 {
                of_rows[index] = vector::settle(cpu, row(&mut behind, index));
            }
        }
        if let Some(places) = norms.as_mut().and_then(|norms| norms.split_off_mut(..behind.rows()))
        {
            places.copy_from_slice(&of_rows[..places.len()]);
        }
        ((behind, x), of_behind, of_ahead) = (x.split_rows(rows), of_ahead, of_behind);
    }
}

#[inline(always)]
pub(crate) fn row<'a, R>(x: &'a mut Matrix<'_, R>, index: usize) -> Matrix<'a, R> {
    x.reborrow().split_rows(index).1.split_rows(1).0
}
