//! Random draws that cost a few cycles each: one fit makes tens of millions.

use rand::RngExt;

use crate::rng::Rng;

/// Wang Yi's wyrand, started from a seed stream.
pub struct Bits(u64);

impl Bits {
    pub fn new(rng: &mut Rng) -> Self {
        Self(rng.random())
    }

    /// Two independent uniform 32-bit numbers.
    #[inline(always)]
    pub fn pair(&mut self) -> (u32, u32) {
        self.0 = self.0.wrapping_add(0xa076_1d64_78bd_642f);
        let product = u128::from(self.0) * u128::from(self.0 ^ 0xe703_7ed1_a0b4_28db);
        let bits = (product >> 64) as u64 ^ product as u64;
        ((bits >> 32) as u32, bits as u32)
    }
}

/// Maps a uniform 32-bit number to `0..n`.
#[inline(always)]
pub fn below(bits: u32, n: usize) -> usize {
    ((u64::from(bits) * n as u64) >> 32) as usize
}

/// The number that uniform 32 bits are less than with this probability.
pub fn threshold(probability: f64) -> u32 {
    (probability * 2f64.powi(32)) as u32
}

/// Walker's alias table: draws a region by weight in constant time.
pub struct Alias(Vec<Slot>);

#[derive(Clone, Copy)]
struct Slot {
    own_below: u32,
    own: u16,
    other: u16,
}

impl Alias {
    /// A table over the regions of positive weight.
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Self {
        let (mut slots, mut shares): (Vec<Slot>, Vec<f64>) = (weights.into_iter().zip(0..u16::MAX))
            .filter(|&(weight, _)| weight > 0.0)
            .map(|(weight, own)| (Slot { own_below: u32::MAX, own, other: own }, weight))
            .unzip();
        let mean = shares.iter().sum::<f64>() / shares.len() as f64;
        shares.iter_mut().for_each(|share| *share /= mean);
        let (mut light, mut heavy): (Vec<usize>, Vec<usize>) =
            (0..slots.len()).partition(|&i| shares[i] < 1.0);
        while let (Some(short), Some(&donor)) = (light.pop(), heavy.last()) {
            slots[short].own_below = threshold(shares[short]);
            slots[short].other = slots[donor].own;
            shares[donor] -= 1.0 - shares[short];
            if shares[donor] < 1.0 {
                light.extend(heavy.pop());
            }
        }
        Self(slots)
    }

    /// One region. The table must not be empty.
    #[inline(always)]
    pub fn draw(&self, bits: &mut Bits) -> u16 {
        let (place, coin) = bits.pair();
        let slot = self.0[below(place, self.0.len())];
        std::hint::select_unpredictable(coin < slot.own_below, slot.own, slot.other)
    }
}
