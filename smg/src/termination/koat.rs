//! The KoAT format, which other termination provers read.

use std::fmt::Write;

use super::{Its, Transition};
use crate::num::Term;

impl Its {
    /// The system in the KoAT format. Location `i` is `li`, its variable `j` is `Xj`, and the values chosen afresh
    /// are `Tj`. Every location gets the same number of arguments, and `start` leads to location 0.
    pub fn to_koat(&self) -> String {
        let arity = self.locations.iter().map(|location| location.variables.len()).max().unwrap_or(0).max(1);
        let width =
            |transition: &Transition| self.locations.get(transition.from).map_or(0, |from| from.variables.len());
        let fresh = self.transitions.iter().map(|transition| transition.fresh_count(width(transition))).max();
        let mut names: Vec<String> = (0..arity).map(|index| format!("X{index}")).collect();
        let parameters = names.join(", ");
        names.extend((0..fresh.unwrap_or(0)).map(|index| format!("T{index}")));

        let mut text = format!("(GOAL COMPLEXITY)\n(STARTTERM (FUNCTIONSYMBOLS start))\n(VAR {})\n", names.join(" "));
        let _ = writeln!(text, "(RULES\n  start({parameters}) -> Com_1(l0({parameters}))");
        for transition in &self.transitions {
            let width = width(transition);
            let show = |term: &Term| {
                term.render(|sym| names[sym.index().checked_sub(width).map_or(sym.index(), |at| arity + at)].clone())
            };
            let mut arguments: Vec<String> = transition.updates.iter().map(show).collect();
            arguments.resize(arity, "0".into());
            let mut conditions: Vec<String> = transition.guards.iter().map(|term| show(term) + " >= 0").collect();
            conditions.extend(transition.nonzero.iter().map(|term| show(term) + " != 0"));
            for (result, left, right) in &transition.products {
                conditions.push(format!("{} = ({}) * ({})", show(result), show(left), show(right)));
            }
            let Transition { from, to, .. } = transition;
            let (arguments, separator) = (arguments.join(", "), if conditions.is_empty() { "" } else { " :|: " });
            let conditions = conditions.join(" && ");
            let _ = writeln!(text, "  l{from}({parameters}) -> Com_1(l{to}({arguments})){separator}{conditions}");
        }
        text + ")\n"
    }
}
