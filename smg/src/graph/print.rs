//! A graph as text, for tests and debugging.

use super::{Content, End, Graph, ObjId, Object, Val};
use crate::num::Sym;
use std::fmt::{self, Display, Formatter};

impl Display for ObjId {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (self.as_global(), self.as_function()) {
            (Some(global), _) => write!(f, "g{}", global.0),
            (_, Some(func)) => write!(f, "f{}", func.0),
            _ => write!(f, "o{}", self.raw()),
        }
    }
}

impl Display for Val {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Val::Uninit => f.write_str("uninit"),
            Val::Num(num) => write!(f, "{:?}{}", num.term, if num.is_uninit { " uninit" } else { "" }),
            Val::Ptr(ptr) => {
                let end = match ptr.end {
                    End::First => "",
                    End::Last => ".last",
                    End::Each => ".each",
                };
                write!(f, "&{}{end}", ptr.obj)?;
                if ptr.off.is_zero() { Ok(()) } else { write!(f, "[{:?}]", ptr.off) }
            }
        }
    }
}

impl Display for Object {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:?}", if self.is_alive { "" } else { "dead " }, self.storage)?;
        self.size.iter().try_for_each(|size| write!(f, " of {size:?}"))?;
        self.owner.iter().try_for_each(|owner| write!(f, " in {owner}"))?;
        if let Some(summary) = &self.summary {
            write!(f, " {}{}", summary.min, if summary.at_most_one { "/1" } else { "+" })?;
            let links = summary.links.iter().flat_map(|links| [Some(links.next), links.prev]).flatten();
            links.into_iter().try_for_each(|link| write!(f, " link {}", link.field))?;
            summary.len.iter().try_for_each(|len| write!(f, " length {len:?}"))?;
            summary.steps.iter().try_for_each(|(field, step)| write!(f, " field {field} by {step}"))?;
        }
        write!(f, " {:?}{}", self.fill, if self.exposure.is_escaped { " escaped" } else { "" })?;
        for piece in self.pieces.iter().chain(&self.loose) {
            write!(f, " {{{:?}..{:?}: ", piece.start, piece.end)?;
            match &piece.content {
                Content::Value(value) => write!(f, "{value}}}")?,
                Content::Run { each, .. } => write!(f, "each {each}}}")?,
                Content::Bytes { .. } => f.write_str("data}")?,
                Content::Blank(fill) => write!(f, "{fill:?}}}")?,
            }
        }
        Ok(())
    }
}

impl Display for Graph {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.roots.iter().try_for_each(|(key, value)| write!(f, "r{}.{}={value} ", key.frame, key.reg))?;
        self.objects().try_for_each(|(id, object)| write!(f, "\n  {id}: {object}"))?;
        f.write_str("\n ")?;
        for sym in (0..self.store().symbol_count() as u32).map(Sym) {
            let symbol = self.store().symbol(sym);
            write!(f, " s{}{} in {}..={};", sym.0, "'".repeat(symbol.depth.into()), symbol.range.lo, symbol.range.hi)?;
        }
        self.store().relations().iter().try_for_each(|term| write!(f, " {term:?} >= 0;"))?;
        self.store().disequalities().iter().try_for_each(|term| write!(f, " {term:?} != 0;"))?;
        self.hazards.iter().try_for_each(|hazard| write!(f, " {:?};", hazard.danger))
    }
}
