//! Numbers for nodes such that the sum of two tells which two they were, in either order: a Sidon set. A pair's place
//! in a table is then one addition, where its place in a triangle takes a comparison and a product.

use std::iter::successors;

/// The codes of Ruzsa (1993). With a prime p and a primitive root g, node i has p i + (p − 1) gⁱ modulo p (p − 1).
/// Modulo p − 1 a sum of two codes gives i + j, and so gⁱ gʲ, and modulo p it gives gⁱ + gʲ. A product and a sum
/// are those of one pair alone.
#[derive(Debug)]
pub(super) struct PairCodes {
    codes: Vec<u32>,
    /// The node of each code.
    nodes: Vec<u16>,
}

impl PairCodes {
    pub fn new(nodes: usize) -> Self {
        let is_prime = |p: &usize| (2..=p.isqrt()).all(|divisor| !p.is_multiple_of(divisor));
        let p = (nodes.max(2) + 1..).find(is_prime).expect("there is no last prime");
        let powers = |g: usize| successors(Some(1), move |power| Some(power * g % p));
        let is_primitive = |&g: &usize| powers(g).take(p - 1).skip(1).all(|power| power != 1);
        let g = (2..p).find(is_primitive).expect("a prime has a primitive root");
        let code = |(i, power): (usize, usize)| ((p * i + (p - 1) * power) % (p * (p - 1))) as u32;
        let codes = Vec::from_iter(powers(g).take(nodes).enumerate().map(code));
        let mut nodes = vec![0; p * (p - 1)];
        codes.iter().zip(0..).for_each(|(&code, node)| nodes[code as usize] = node);
        Self { codes, nodes }
    }

    /// Each node's code.
    pub fn codes(&self) -> &[u32] {
        &self.codes
    }

    #[inline(always)]
    pub fn node(&self, code: u32) -> usize {
        self.nodes[code as usize].into()
    }

    /// The length of a table in which every sum of two codes is an index.
    pub fn cells(&self) -> usize {
        2 * self.nodes.len()
    }
}
