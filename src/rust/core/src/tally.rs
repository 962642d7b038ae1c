//! How often each value of a factor or of text occurs in each cell, in one pass and without a copy of the column.

/// Values are in the order of their first rows.
#[derive(Debug, Default, PartialEq)]
pub struct Tally {
    /// Counted from zero.
    pub first_rows: Vec<usize>,
    /// A matrix of cells by values.
    pub counts: Vec<f64>,
}

/// The rows' cells, which are counted from one. A row whose cell is negative is left out.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub cell: &'a [i32],
    pub cells: usize,
}

/// `None` if there are more than `most` values. The two versions are not generic, so that they are compiled here,
/// for speed, and not in the host's crate.
pub fn tally_codes(codes: &[i32], rows: Rows, most: usize) -> Option<Tally> {
    tally(codes.iter().map(|&code| u64::from(code as u32)), rows, most)
}

/// For strings that the host stores once each, so that an address stands for its text.
pub fn tally_addresses(addresses: &[usize], rows: Rows, most: usize) -> Option<Tally> {
    tally(addresses.iter().map(|&address| address as u64), rows, most)
}

fn tally(keys: impl Iterator<Item = u64>, rows: Rows, most: usize) -> Option<Tally> {
    // An open hash table, kept sparse so that a look-up seldom needs a second probe.
    let bits = (4 * most.min(rows.cell.len())).max(2).next_power_of_two().ilog2();
    let mut slots: Vec<Option<(u64, usize)>> = vec![None; 1 << bits];
    let mut found = Tally::default();
    for (row, (key, &cell)) in keys.zip(rows.cell).enumerate().filter(|(_, (_, &cell))| cell > 0) {
        let mut slot = (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - bits)) as usize;
        let start = loop {
            match slots[slot] {
                Some((held, start)) if held == key => break start,
                Some(_) => slot = (slot + 1) & (slots.len() - 1),
                None if found.first_rows.len() == most => return None,
                None => {
                    slots[slot] = Some((key, found.counts.len()));
                    found.first_rows.push(row);
                    found.counts.resize(found.counts.len() + rows.cells, 0.0);
                }
            }
        };
        found.counts[start..][..rows.cells][cell as usize - 1] += 1.0;
    }
    Some(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_counted_by_cell_in_the_rows_that_have_one() {
        let rows = Rows { cell: &[2, i32::MIN, 1, 2, 2], cells: 2 };
        let expected = Tally { first_rows: vec![0, 2], counts: vec![0.0, 2.0, 1.0, 1.0] };
        assert_eq!(tally_codes(&[7, 9, i32::MIN, 7, i32::MIN], rows, 2), Some(expected));
        assert_eq!(tally_codes(&[7, 9, i32::MIN, 7, 8], rows, 2), None);
    }

    #[test]
    fn values_that_share_a_slot_stay_apart() {
        let addresses: Vec<usize> = (0..3000).map(|row| (row % 1000) * (row % 1000) * 56).collect();
        let found = tally_addresses(&addresses, Rows { cell: &[1; 3000], cells: 1 }, 1000).unwrap();
        assert_eq!(found, Tally { first_rows: (0..1000).collect(), counts: vec![3.0; 1000] });
    }
}
