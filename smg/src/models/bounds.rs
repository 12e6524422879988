//! The values that a number from a library can have.

use crate::num::Range;

pub const INT_MAX: i64 = i32::MAX as i64;

/// From `least` to `most`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub least: i64,
    pub most: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// What a proof must cover.
    pub possible: Interval,
    /// What a warning may rest on.
    pub usual: Interval,
    /// The arguments settle the value, in a way that is not followed. No warning rests on any value.
    pub is_estimate: bool,
}

/// A number that the outside world chooses.
pub const fn within(least: i64, most: i64) -> Bounds {
    let possible = Interval { least, most };
    Bounds { possible, usual: possible, is_estimate: false }
}

pub const fn exactly(value: i64) -> Bounds {
    within(value, value)
}

pub const fn estimated(least: i64, most: i64) -> Bounds {
    Bounds { is_estimate: true, ..within(least, most) }
}

impl Bounds {
    /// The lengths that are left when a longer string is cut at `longest`.
    pub fn up_to(self, longest: i128) -> Bounds {
        let longest = i64::try_from(longest).unwrap_or(i64::MAX);
        let cut = |Interval { least, most }| Interval { least: least.min(longest), most: most.min(longest) };
        Bounds { possible: cut(self.possible), usual: cut(self.usual), ..self }
    }

    pub const fn usually(self, least: i64, most: i64) -> Bounds {
        Bounds { usual: Interval { least, most }, ..self }
    }
}

impl From<Interval> for Range {
    fn from(interval: Interval) -> Range {
        Range::new(interval.least.into(), interval.most.into())
    }
}

/// No string that a library makes up is longer.
pub const LONGEST_TEXT: i64 = 1 << 30;
pub const PATH_MAX: u32 = 4096;

/// Zero or not.
pub const TRUTH: Bounds = within(0, INT_MAX).usually(0, 1);

/// A place in a file, or -1.
pub const FILE_OFFSET: Bounds = within(-1, i64::MAX).usually(-1, 1 << 30);

/// The lengths of strings, without their terminators.
pub const ANY_TEXT: Bounds = within(0, LONGEST_TEXT);
pub const PATH: Bounds = within(1, LONGEST_TEXT).usually(1, PATH_MAX as i64 - 1);
pub const NAME: Bounds = within(0, LONGEST_TEXT).usually(1, 32);
pub const MESSAGE: Bounds = within(1, 1023).usually(7, 40);
