//! Random bits in bulk: eight xoshiro256++ generators side by side, which fill a vector register.

use crate::detect::kernel::{Block, Kernel};
use rand::Rng;

pub(super) struct BitStream([[u64; 8]; 4]);

impl BitStream {
    pub fn new(rng: &mut impl Rng) -> Self {
        Self(std::array::from_fn(|_| std::array::from_fn(|_| rng.next_u64())))
    }

    pub fn fill(&mut self, kernel: Kernel, blocks: &mut [Block]) {
        kernel.vectorised(
            #[inline(always)]
            || {
                let [mut a, mut b, mut c, mut d] = self.0;
                for block in blocks {
                    let mut words = [0u64; 8];
                    for i in 0..8 {
                        words[i] = a[i].wrapping_add(d[i]).rotate_left(23).wrapping_add(a[i]).to_le();
                        let shifted = b[i] << 17;
                        c[i] ^= a[i];
                        d[i] ^= b[i];
                        b[i] ^= c[i];
                        a[i] ^= d[i];
                        c[i] ^= shifted;
                        d[i] = d[i].rotate_left(45);
                    }
                    *block = bytemuck::cast(words);
                }
                self.0 = [a, b, c, d];
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::SeedableRng;
    use rand_xoshiro::Xoshiro256PlusPlus;

    #[test]
    fn each_lane_is_the_generator_of_rand_xoshiro() {
        let mut stream = BitStream::new(&mut Xoshiro256PlusPlus::seed_from_u64(1));
        let mut lane = Xoshiro256PlusPlus::from_seed(bytemuck::cast(stream.0.map(|word| word[5].to_le())));
        let mut blocks = [Block([0; 64]); 20];
        stream.fill(Kernel::best(), &mut blocks);
        assert!(blocks.iter().all(|block| block.0[40..48] == lane.next_u64().to_le_bytes()));
    }
}
