//! Interned names.

use std::ops::Index;

use hashbrown::HashTable;

use super::{hash, to_u32};

/// Numbers distinct names from zero, and stores them in one string.
#[derive(Clone, Debug, Default)]
pub struct Names {
    text: String,
    ends: Vec<u32>,
    table: HashTable<u32>,
}

#[inline]
fn span(ends: &[u32], id: usize) -> std::ops::Range<usize> {
    id.checked_sub(1).map_or(0, |before| ends[before] as usize)..ends[id] as usize
}

impl Names {
    /// The name's number. It is new exactly if it equals the length before the call.
    #[inline]
    pub fn intern(&mut self, name: &str) -> usize {
        let Self { text, ends, table } = self;
        let bytes = |&id: &u32| &text.as_bytes()[span(ends, id as usize)];
        let name_bytes = name.as_bytes();
        let entry =
            table.entry(hash(name_bytes), |id| bytes(id) == name_bytes, |id| hash(bytes(id)));
        let inserted = entry.or_insert_with(|| {
            text.push_str(name);
            ends.push(to_u32(text.len()));
            to_u32(ends.len() - 1)
        });
        *inserted.get() as usize
    }

    /// Adds a name that is new: `wanted` itself, or else `wanted` with a numeric suffix.
    pub fn fresh(&mut self, wanted: &str) -> usize {
        let next = self.len();
        if self.intern(wanted) == next {
            return next;
        }
        // Small suffixes read best; past those, the name's own number is free at once.
        for suffix in (2..10).chain(next.max(10)..) {
            if self.intern(&format!("{wanted}_{suffix}")) == next {
                break;
            }
        }
        next
    }

    /// The name's number, if it has one.
    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        let found = self.table.find(hash(name.as_bytes()), |&id| &self[id as usize] == name);
        found.map(|&id| id as usize)
    }

    /// The number of names.
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there is no name.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The names, by number.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|id| &self[id])
    }
}

impl Index<usize> for Names {
    type Output = str;

    #[inline]
    fn index(&self, id: usize) -> &str {
        &self.text[span(&self.ends, id)]
    }
}
