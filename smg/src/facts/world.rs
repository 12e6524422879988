//! What surrounds the analysed code, and the questions that tell its kinds apart.

/// What is known of the globals on entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum World {
    /// They hold their initialisers, and the program takes no arguments that it must trust.
    Closed,
    /// They hold their initialisers, and the file's entry points are called from outside.
    Module,
    /// Those that can change hold anything: one function is analysed for every caller.
    Function,
    /// They hold their initialisers, and `main` starts. The program has other files, which are not seen.
    Startup,
}

impl World {
    /// Whether there are callers that are not seen, which supply memory and can be asked to meet a precondition.
    pub fn is_open(self) -> bool {
        self != World::Closed
    }

    /// Whether the caller also supplies what the globals hold.
    pub fn supplies_globals(self) -> bool {
        self == World::Function
    }

    /// Whether code that is not seen may call any of the file's entry points while this code runs.
    pub fn is_reentered(self) -> bool {
        self == World::Startup
    }

    /// Whether there is one run of the code, from the start of the program.
    pub fn starts_at_main(self) -> bool {
        matches!(self, World::Closed | World::Startup)
    }

    /// Whether earlier calls from outside have left state that is the code's own.
    pub fn has_earlier_calls(self) -> bool {
        self == World::Module
    }
}
