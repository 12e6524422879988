//! Everything that a proof can take for granted. `docs/proofs.md` lists the same, and a test compares the two.

use serde::{Deserialize, Serialize};

macro_rules! assumptions {
    ($($name:ident => $text:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Assumption {
            $($name,)*
        }

        impl Assumption {
            pub const ALL: &[Assumption] = &[$(Assumption::$name,)*];

            /// One sentence. `NAME` in it stands for what it is about.
            pub fn text(self) -> &'static str {
                match self {
                    $(Assumption::$name => $text,)*
                }
            }
        }
    };
}

assumptions! {
    // The language.
    NoSignedOverflow => "Signed arithmetic does not overflow.",
    NoZeroDivisor => "A division by zero ends the program.",
    OneThread => "No other thread, signal handler or device changes memory while the code runs.",
    ShortLists => "Lists hold fewer than 2^28 nodes in all.",
    IndexedMembers => "A pointer into an array member of a struct at a varying index, once kept across a branch, \
                       stays in that member.",
    ForeignCode => "The memory accesses of NAME are safe.",

    // Callers.
    Contracts => "Each function's arguments meet one of its contracts, and different access paths from them lead to \
                  different memory unless it compares them.",
    CallersIndices => "Indices and lengths that a caller supplies lie within the arrays that they are used on.",
    LongArrays => "A supplied array whose size is not known is long enough for the indices and walks that are used on it.",
    LongLists => "A supplied list that is walked without a test for its end is long enough.",
    AcyclicLinks => "The links to next nodes or children that arguments and globals hold on entry lead into no cycle \
                     but a ring's own.",
    WellFormedLists => "Doubly linked lists are well formed on entry: each node's neighbours point back to it.",
    Handles => "Callers get each handle from this file, initialise it once, leave its fields alone, and do not use it \
                after a call that frees it.",
    ReachableStates => "A function without a contract is proved for the states that calls of this file's functions \
                        can reach.",
    AllocatorHooks => "Allocator hooks behave like the functions that they are initialised with.",

    // Code that is not seen.
    UnprovedFunction => "'NAME', which is not proved, is safe to call and leaves only valid pointers.",
    UnknownFunction => "'NAME', which has no body here, is safe to call, frees nothing that is used later, and leaves \
                        only valid pointers.",
    SuppliedFunction => "A function called through a supplied pointer is safe to call, frees nothing that is used \
                         later, and leaves only valid pointers.",
    TerminatedBuffer => "A buffer that unknown code has filled, and that is read as a string, is terminated.",
    UnknownCodeEnds => "Functions that have no body here return, or end the program.",

    // Libraries.
    StoreFits => "What a library function stores in a caller's memory without a stated size fits there.",
    SortComparison => "The comparison function of a sort is safe to call on the elements and changes nothing.",
    FormatMatches => "A format that a caller supplies matches the arguments that follow it.",
    Translations => "A translated message has the directives of its original, and fits wherever that does.",
    StaticResults => "What a library function returns from its own storage is not used after a later call replaces it.",
    BorrowedMemory => "A caller's memory that a library goes on using after a call, as putenv does, lives that long.",
    NonEmptyResize => "A size that a caller supplies for realloc is not 0.",
    HarnessAssume => "What is given to __VERIFIER_assume holds.",

    // The kernel and GLib.
    NonEmptyRequest => "A request to a kernel or GLib allocator whose size is not constant is not 0.",
    ChecksPass => "Checks that only warn, such as WARN and g_return_if_fail, never fail.",
    LateRcuCallback => "An RCU callback runs only after the code is done with the block.",
    ValidAfterSleep => "Other threads leave only valid pointers in what they change during a sleep.",
    ErrorCode => "What is given to ERR_PTR is an error code or 0.",
    PositiveReferences => "A reference count is positive while a reference is held, and does not overflow.",
    BitInBitmap => "A bit whose number is not constant lies within its bitmap.",
}

impl Assumption {
    pub fn about(self, name: &str) -> String {
        self.text().replace("NAME", name)
    }
}

#[cfg(test)]
mod tests {
    use super::Assumption;

    #[test]
    fn the_manual_lists_each_assumption() {
        let manual = include_str!("../../../docs/proofs.md");
        let missing: Vec<_> = Assumption::ALL.iter().filter(|it| !manual.contains(it.text())).collect();
        assert!(missing.is_empty(), "docs/proofs.md lacks {missing:?}");
    }
}
