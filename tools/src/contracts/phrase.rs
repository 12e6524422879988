//! The meaning of each phrase that a contract may hold. A phrase that is not listed here parses to `None`.

use super::expression::{Comparison, Expression};
use std::ops::RangeInclusive;

pub enum Need {
    Holds(Comparison),
    Valid(Vec<Expression>),
    Points {
        pointer: Expression,
        may_be_null: bool,
        target: Target,
    },
    List(List),
    /// The caller's indices and lengths are within bounds that are not stated.
    BoundedInputs,
}

pub enum Target {
    HeapBlock,
    /// As large as it has to be.
    Buffer,
    Bytes(i64),
    NullLink,
    /// The pointer leads to `link` of the record, or else to its start.
    Record {
        name: String,
        link: Option<String>,
        fields: Vec<String>,
    },
}

pub struct List {
    /// The head of a ring, or a pointer to the first node.
    pub start: Expression,
    pub has_head: bool,
    pub may_be_empty: bool,
    pub is_doubly_linked: bool,
    pub is_circular: bool,
    pub is_long_enough: bool,
    pub record: String,
    pub link: String,
}

pub enum Fact {
    Holds(Comparison),
    Returns(Description),
    Is(Expression, Description),
    Zero { bytes: i64, from: Expression },
}

pub enum Description {
    Equal(Expression),
    New { is_inside: bool, may_be_null: bool },
    Freed,
    Within(RangeInclusive<i128>),
    Anything,
}

pub struct Release {
    pub block: Expression,
    pub is_certain: bool,
}

/// The words of a phrase that have not been read yet.
struct Words<'t>(&'t str);

impl<'t> Words<'t> {
    fn eat(&mut self, words: &str) -> bool {
        self.0.strip_prefix(words).inspect(|rest| self.0 = rest.trim_start()).is_some()
    }

    fn expect(&mut self, words: &str) -> Option<()> {
        self.eat(words).then_some(())
    }

    fn code(&mut self) -> Option<&'t str> {
        let (code, rest) = self.0.strip_prefix('`')?.split_once('`')?;
        self.0 = rest.trim_start();
        Some(code)
    }

    fn codes(&mut self) -> Option<Vec<&'t str>> {
        let mut codes = vec![self.code()?];
        while self.eat(",") {
            codes.push(self.code()?);
        }
        Some(codes)
    }

    fn expression(&mut self) -> Option<Expression> {
        Expression::parse(self.code()?)
    }

    fn number<T: std::str::FromStr>(&mut self) -> Option<T> {
        let (word, rest) = self.0.split_once(' ').unwrap_or((self.0, ""));
        self.0 = rest;
        word.parse().ok()
    }

    /// What `read` makes of `phrase`, if it reads every word.
    fn whole<T>(phrase: &'t str, read: impl FnOnce(&mut Words<'t>) -> Option<T>) -> Option<T> {
        let mut words = Words(phrase);
        read(&mut words).filter(|_| words.0.is_empty())
    }

    fn need(&mut self) -> Option<Need> {
        if self.eat("each index and length that it is given stays within its array") {
            return Some(Need::BoundedInputs);
        }
        let subjects = self.codes()?;
        if self.eat("is valid") || self.eat("are valid") {
            return subjects.into_iter().map(Expression::parse).collect::<Option<_>>().map(Need::Valid);
        }
        let [subject] = subjects[..] else { return None };
        if self.0.is_empty() {
            return Comparison::parse(subject).map(Need::Holds);
        }
        let (pointer, may_be_null) = (Expression::parse(subject)?, self.eat("is NULL or"));
        let has_head = self.eat("heads a");
        if has_head || self.eat("leads to a") {
            let may_be_empty = self.eat("possibly empty") || may_be_null;
            return self.list(pointer).map(|list| Need::List(List { has_head, may_be_empty, ..list }));
        }
        Some(Need::Points { pointer, may_be_null, target: self.target()? })
    }

    fn list(&mut self, start: Expression) -> Option<List> {
        self.eat("non-empty");
        let (is_doubly_linked, is_circular) = (self.eat("well-formed"), self.eat("circular"));
        self.expect("list of")?;
        let record = self.code()?.to_owned();
        self.expect("linked by")?;
        let link = self.code()?.to_owned();
        let is_long_enough = self.eat("that is long enough for every step taken");
        let (has_head, may_be_empty) = (false, false);
        Some(List { start, has_head, may_be_empty, is_doubly_linked, is_circular, is_long_enough, record, link })
    }

    fn target(&mut self) -> Option<Target> {
        if self.eat("is a heap block") || self.eat("a heap block") {
            return Some(Target::HeapBlock);
        }
        self.expect("points to")?;
        if self.eat("a buffer that holds every") {
            return (self.eat("byte accessed") || self.eat("element accessed")).then_some(Target::Buffer);
        }
        if self.eat("at least") {
            return self.number().filter(|_| self.eat("bytes")).map(Target::Bytes);
        }
        if self.eat("a link that is NULL") {
            return Some(Target::NullLink);
        }
        let link = if self.eat("the") { Some(self.code().filter(|_| self.eat("of"))?.to_owned()) } else { None };
        self.expect("a")?;
        let name = self.code()?.to_owned();
        self.expect("with")?;
        Some(Target::Record { name, link, fields: self.codes()?.into_iter().map(str::to_owned).collect() })
    }

    fn fact(&mut self) -> Option<Fact> {
        if self.eat("returns") {
            return self.description().map(Fact::Returns);
        }
        if self.eat("the bytes from") {
            let field = self.expression().filter(|_| self.eat("are overwritten"))?;
            return Some(Fact::Is(field, Description::Anything));
        }
        let Some(subject) = self.code() else {
            let bytes = self.number().filter(|_| self.eat("bytes from"))?;
            return Some(Fact::Zero { bytes, from: self.expression().filter(|_| self.eat("are zero"))? });
        };
        match self.eat("is") {
            true => Some(Fact::Is(Expression::parse(subject)?, self.description()?)),
            false => Comparison::parse(subject).map(Fact::Holds),
        }
    }

    fn description(&mut self) -> Option<Description> {
        if let Some(value) = self.code() {
            return Expression::parse(value).map(Description::Equal);
        }
        if ["some number", "some pointer", "an uninitialised value"].into_iter().any(|words| self.eat(words)) {
            return Some(Description::Anything);
        }
        if self.eat("a freed block") {
            return Some(Description::Freed);
        }
        if self.eat("a number from") {
            let least = self.number().filter(|_| self.eat("to"))?;
            return Some(Description::Within(least..=self.number()?));
        }
        if self.eat("a number of at least") {
            return Some(Description::Within(self.number()?..=i128::MAX));
        }
        let (may_be_null, is_inside) = (self.eat("NULL or"), self.eat("a pointer into"));
        self.expect("a new")?;
        self.eat("list of");
        (self.eat("block") || self.code().is_some()).then_some(Description::New { is_inside, may_be_null })
    }

    fn release(&mut self) -> Option<Release> {
        if self.eat("any of the nodes of") {
            return Some(Release { block: Expression::Each(self.expression()?.into()), is_certain: false });
        }
        Some(Release { is_certain: !self.eat("possibly"), block: self.expression()? })
    }
}

pub fn need(phrase: &str) -> Option<Need> {
    Words::whole(phrase, Words::need)
}

pub fn fact(phrase: &str) -> Option<Fact> {
    Words::whole(phrase, Words::fact)
}

pub fn release(phrase: &str) -> Option<Release> {
    Words::whole(phrase, Words::release)
}
