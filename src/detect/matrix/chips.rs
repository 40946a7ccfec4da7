//! Columns of ±1/√N chips, a bit each.

use super::bit_stream::BitStream;
use crate::detect::kernel::{BLOCK_CHIPS, Block, Bytes, Kernel};
use bytemuck::Zeroable;
use rand::Rng;

pub(crate) struct Chips {
    pub kernel: Kernel,
    pub dimensions: usize,
    /// 1/√N.
    pub scale: f64,
    /// The number of chips +1 in each column.
    pub ones: Vec<i32>,
    blocks_per_column: usize,
    /// Chips past N are clear, so that sums over set chips pass them by.
    blocks: Vec<Block>,
    last_block_mask: Block,
    clear_column: Vec<Block>,
}

impl Chips {
    pub fn new(kernel: Kernel, bits: usize, dimensions: usize) -> Self {
        let blocks_per_column = dimensions.div_ceil(BLOCK_CHIPS);
        let mut last_block_mask = Block::zeroed();
        (0..=(dimensions - 1) % BLOCK_CHIPS).for_each(|chip| last_block_mask.0[chip % 64] |= 1 << (chip / 64));
        Self {
            kernel,
            dimensions,
            scale: (dimensions as f64).sqrt().recip(),
            ones: vec![0; bits],
            blocks_per_column,
            blocks: vec![Block::zeroed(); bits * blocks_per_column],
            last_block_mask,
            clear_column: vec![Block::zeroed(); blocks_per_column],
        }
    }

    /// Draws new columns, and shows each to `visit` while it is still in the cache.
    pub fn draw(&mut self, rng: &mut impl Rng, mut visit: impl FnMut(usize, &[Block])) {
        let mut stream = BitStream::new(rng);
        for (k, column) in self.blocks.chunks_exact_mut(self.blocks_per_column).enumerate() {
            stream.fill(self.kernel, column);
            let last = &mut column[self.blocks_per_column - 1].0;
            last.iter_mut().zip(self.last_block_mask.0).for_each(|(byte, mask)| *byte &= mask);
            self.kernel.count_differences(&self.clear_column, column, &mut self.ones[k..=k]);
            visit(k, column);
        }
    }

    pub fn padded_dimensions(&self) -> usize {
        self.blocks_per_column * BLOCK_CHIPS
    }

    pub fn zero_bytes(&self) -> Vec<Bytes> {
        vec![Bytes::zeroed(); self.blocks_per_column]
    }

    #[inline]
    pub fn column(&self, bit: usize) -> &[Block] {
        &self.blocks[bit * self.blocks_per_column..][..self.blocks_per_column]
    }

    /// The sum of a column's chips, taken as ±1.
    #[inline]
    pub fn balance(&self, bit: usize) -> i64 {
        2 * i64::from(self.ones[bit]) - self.dimensions as i64
    }

    pub fn correlations(&self, bit: usize, first: usize, row: &mut [f64]) {
        let (dimensions, mut counts) = (self.dimensions as i32, [0; 64]);
        let inverse = f64::from(dimensions).recip();
        for (others, row) in
            self.blocks[first * self.blocks_per_column..].chunks(64 * self.blocks_per_column).zip(row.chunks_mut(64))
        {
            self.kernel.count_differences(self.column(bit), others, &mut counts[..row.len()]);
            row.iter_mut().zip(&counts).for_each(|(value, count)| *value = f64::from(dimensions - 2 * count) * inverse);
        }
    }
}
