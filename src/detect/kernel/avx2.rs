//! The kernels for AVX2. Memory is reached through bytemuck's checked casts, so no pointer is followed.

use super::{BLOCK_CHIPS, Block, Bytes};
use bytemuck::{cast, cast_ref};
use std::arch::x86_64::*;

pub(super) fn is_present() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2,fma,popcnt")]
pub(super) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[target_feature(enable = "avx2")]
pub(super) fn sum_bytes(chips: &[Block], values: &[Bytes]) -> i32 {
    let mut total = _mm256_setzero_si256();
    // Sum j is scaled by 2^j and gains at most 2^(10 + j) a block, so four blocks fit 16 bits.
    for (chips, values) in chips.chunks(4).zip(values.chunks(4)) {
        let mut sums = [_mm256_setzero_si256(); 4];
        for (block, rows) in chips.iter().zip(values) {
            // Columns follow each other, so this asks for the next one.
            _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(block).wrapping_add(24).cast());
            let rows: &[[__m256i; 2]; 8] = cast_ref(rows);
            for (half, &low) in cast_ref::<_, [__m256i; 2]>(block).iter().enumerate() {
                let high = _mm256_srli_epi16::<4>(low);
                for (j, sum) in sums.iter_mut().enumerate() {
                    let mask = _mm256_set1_epi8(1 << j);
                    let first = _mm256_maddubs_epi16(_mm256_and_si256(low, mask), rows[j][half]);
                    let second = _mm256_maddubs_epi16(_mm256_and_si256(high, mask), rows[j + 4][half]);
                    *sum = _mm256_add_epi16(*sum, _mm256_add_epi16(first, second));
                }
            }
        }
        for (j, sum) in sums.into_iter().enumerate() {
            total = _mm256_add_epi32(total, _mm256_madd_epi16(sum, _mm256_set1_epi16(8 >> j)));
        }
    }
    cast::<_, [i32; 8]>(_mm256_srai_epi32::<3>(total)).iter().sum()
}

#[target_feature(enable = "avx2")]
pub(super) fn add_to_bytes(chips: &[Block], chip: bool, step: i8, values: &mut [Bytes]) {
    let (flip, step) = (_mm256_set1_epi8(if chip { 0 } else { -1 }), _mm256_set1_epi8(step));
    for (block, rows) in chips.iter().zip(values) {
        let rows: &mut [[__m256i; 2]; 8] = bytemuck::cast_mut(rows);
        for (half, &bits) in cast_ref::<_, [__m256i; 2]>(block).iter().enumerate() {
            let mut bits = _mm256_xor_si256(bits, flip);
            for row in rows.iter_mut() {
                row[half] =
                    _mm256_add_epi8(row[half], _mm256_sign_epi8(step, _mm256_and_si256(bits, _mm256_set1_epi8(1))));
                bits = _mm256_srli_epi16::<1>(bits);
            }
        }
    }
}

#[target_feature(enable = "avx2")]
pub(super) fn count_differences(chips: &[Block], others: &[Block], counts: &mut [i32]) {
    let (zero, nibble) = (_mm256_setzero_si256(), _mm256_set1_epi8(15));
    let ones_in_nibble: __m256i = cast(std::array::from_fn::<u8, 32, _>(|i| (i & 15).count_ones() as u8));
    let count_bytes = |bits| {
        let low = _mm256_shuffle_epi8(ones_in_nibble, _mm256_and_si256(bits, nibble));
        _mm256_add_epi8(
            low,
            _mm256_shuffle_epi8(ones_in_nibble, _mm256_and_si256(_mm256_srli_epi16::<4>(bits), nibble)),
        )
    };
    for (other, count) in others.chunks_exact(chips.len()).zip(counts) {
        // A carry-save adder halves the number of vectors to count.
        let (mut ones, mut twos) = (zero, zero);
        for (a, b) in chips.iter().zip(other) {
            let (a, b): (&[__m256i; 2], &[__m256i; 2]) = (cast_ref(a), cast_ref(b));
            let (first, second) = (_mm256_xor_si256(a[0], b[0]), _mm256_xor_si256(a[1], b[1]));
            let odd = _mm256_xor_si256(first, second);
            let carry = _mm256_or_si256(_mm256_and_si256(first, second), _mm256_and_si256(odd, ones));
            ones = _mm256_xor_si256(odd, ones);
            twos = _mm256_add_epi64(twos, _mm256_sad_epu8(count_bytes(carry), zero));
        }
        let total = _mm256_add_epi64(_mm256_add_epi64(twos, twos), _mm256_sad_epu8(count_bytes(ones), zero));
        *count = cast::<_, [i64; 4]>(total).iter().sum::<i64>() as i32;
    }
}

/// Four bytes of a block, each at the top of a 64-bit lane. Doubling brings up the next row.
#[target_feature(enable = "avx2")]
fn spread(block: &Block, quad: usize) -> __m256i {
    _mm256_slli_epi64::<56>(_mm256_cvtepu8_epi64(_mm_cvtsi32_si128(cast_ref::<_, [i32; 16]>(block)[quad])))
}

#[target_feature(enable = "avx2")]
pub(super) fn sum_floats(chips: &[Block], values: &[f64]) -> [f64; 16] {
    let mut sums = [_mm256_setzero_pd(); 4];
    for (block, values) in chips.iter().zip(values.as_chunks::<BLOCK_CHIPS>().0) {
        let quads: &[[f64; 4]; 128] = cast_ref(values);
        for first in (0..16).step_by(4) {
            let mut bits =
                [spread(block, first), spread(block, first + 1), spread(block, first + 2), spread(block, first + 3)];
            for j in (0..8).rev() {
                for i in 0..4 {
                    let term = _mm256_blendv_pd(_mm256_setzero_pd(), cast(quads[16 * j + first + i]), cast(bits[i]));
                    sums[i] = _mm256_add_pd(sums[i], term);
                    bits[i] = _mm256_add_epi64(bits[i], bits[i]);
                }
            }
        }
    }
    cast(sums)
}

#[target_feature(enable = "avx2")]
pub(super) fn add_to_floats(chips: &[Block], step: f64, values: &mut [f64]) {
    let (plus, minus) = (_mm256_set1_pd(step), _mm256_set1_pd(-step));
    for (block, values) in chips.iter().zip(values.as_chunks_mut::<BLOCK_CHIPS>().0) {
        let quads: &mut [[f64; 4]; 128] = bytemuck::cast_mut(values);
        for quad in 0..16 {
            let mut bits = spread(block, quad);
            for j in (0..8).rev() {
                let value = &mut quads[16 * j + quad];
                *value = cast(_mm256_add_pd(cast(*value), _mm256_blendv_pd(minus, plus, cast(bits))));
                bits = _mm256_add_epi64(bits, bits);
            }
        }
    }
}
