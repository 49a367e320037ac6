//! LZF, the quick compression that h5py offers for HDF5.

/// Its number among HDF5's filters.
pub(super) const FILTER: u16 = 32000;

/// The bytes that `packed` stands for, unless it is damaged or they are more than `most`.
///
/// A control byte below 32 precedes that many literal bytes and one more. Any other holds, in 3 and 5 bits, the
/// length of a repeat and the high bits of how far back it lies.
pub(super) fn decompress(mut packed: &[u8], most: usize) -> Option<Vec<u8>> {
    let next = |packed: &mut &[u8]| packed.split_off_first().map(|&byte| usize::from(byte));
    let mut bytes = Vec::new();
    while let Some(control) = next(&mut packed) {
        if control < 32 {
            bytes.extend_from_slice(packed.split_off(..=control)?);
        } else {
            let length = 2 + (control >> 5) + if control >> 5 == 7 { next(&mut packed)? } else { 0 };
            let start = bytes.len().checked_sub(((control & 31) << 8) + next(&mut packed)? + 1)?;
            // A repeat may overlap what it writes, so it goes byte by byte.
            (start..start + length).for_each(|at| bytes.push(bytes[at]));
        }
        if bytes.len() > most {
            return None;
        }
    }
    Some(bytes)
}
