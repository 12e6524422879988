//! The C expressions that contracts quote.

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Constant(i128),
    Name(String),
    Member(Box<Expression>, String),
    Target(Box<Expression>),
    Address(Box<Expression>),
    /// Without an index, `[...]`: any element.
    Element(Box<Expression>, Option<i64>),
    /// The value on entry.
    Old(Box<Expression>),
    /// A pointer to any node of this list.
    Each(Box<Expression>),
    Container {
        link: Box<Expression>,
        record: String,
        member: String,
    },
    /// A cast to a pointer to the type with this name.
    Cast(String, Box<Expression>),
    Sum(Box<Expression>, Box<Expression>),
    Multiple(i128, Box<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Equal,
    Unequal,
    AtLeast,
    AtMost,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    pub left: Expression,
    pub relation: Relation,
    pub right: Expression,
}

impl Expression {
    pub fn parse(text: &str) -> Option<Expression> {
        let mut parser = Parser { rest: text };
        parser.sum().filter(|_| parser.rest.is_empty())
    }
}

impl Comparison {
    pub fn parse(text: &str) -> Option<Comparison> {
        use Relation::{AtLeast, AtMost, Equal, Unequal};
        let signs = [(" == ", Equal), (" != ", Unequal), (" >= ", AtLeast), (" <= ", AtMost)];
        signs.into_iter().find_map(|(sign, relation)| {
            let (left, right) = text.split_once(sign)?;
            Some(Comparison { left: Expression::parse(left)?, relation, right: Expression::parse(right)? })
        })
    }
}

struct Parser<'t> {
    rest: &'t str,
}

impl<'t> Parser<'t> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).inspect(|rest| self.rest = rest).is_some()
    }

    fn until(&mut self, token: &str) -> Option<&'t str> {
        let (before, rest) = self.rest.split_once(token)?;
        self.rest = rest;
        Some(before)
    }

    fn word(&mut self) -> Option<&'t str> {
        let end = self.rest.find(|it: char| !it.is_ascii_alphanumeric() && it != '_').unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(end);
        self.rest = rest;
        (!word.is_empty()).then_some(word)
    }

    fn sum(&mut self) -> Option<Expression> {
        let mut sum = self.prefixed()?;
        while let Some((_, sign)) = [(" + ", 1), (" - ", -1)].into_iter().find(|(token, _)| self.eat(token)) {
            sum = Expression::Sum(sum.into(), Expression::Multiple(sign, self.prefixed()?.into()).into());
        }
        Some(sum)
    }

    /// A sum, and the token that closes it.
    fn closed_by(&mut self, token: &str) -> Option<Box<Expression>> {
        self.sum().filter(|_| self.eat(token)).map(Box::new)
    }

    fn cast(&mut self) -> Option<&'t str> {
        let (inside, rest) = self.rest.strip_prefix('(')?.split_once(')')?;
        let pointee = inside.strip_suffix('*').filter(|pointee| !pointee.contains('('))?;
        self.rest = rest;
        Some(pointee.trim_end())
    }

    fn prefixed(&mut self) -> Option<Expression> {
        if let Some(pointee) = self.cast() {
            return Some(Expression::Cast(pointee.to_owned(), self.prefixed()?.into()));
        }
        Some(match ["*", "&", "-"].into_iter().find(|token| self.eat(token)) {
            Some("*") => Expression::Target(self.prefixed()?.into()),
            Some("&") => Expression::Address(self.prefixed()?.into()),
            Some(_) => Expression::Multiple(-1, self.prefixed()?.into()),
            None => match self.postfixed()? {
                Expression::Constant(factor) if self.eat("*") => Expression::Multiple(factor, self.prefixed()?.into()),
                other => other,
            },
        })
    }

    fn postfixed(&mut self) -> Option<Expression> {
        let mut base = self.primary()?;
        while let Some(token) = ["->", ".", "[...]", "["].into_iter().find(|token| self.eat(token)) {
            base = match token {
                "->" => Expression::Member(Expression::Target(base.into()).into(), self.word()?.to_owned()),
                "." => Expression::Member(base.into(), self.word()?.to_owned()),
                "[...]" => Expression::Element(base.into(), None),
                _ => Expression::Element(base.into(), Some(self.until("]")?.parse().ok()?)),
            };
        }
        Some(base)
    }

    fn primary(&mut self) -> Option<Expression> {
        Some(match ["(", "old(", "each(", "container_of("].into_iter().find(|token| self.eat(token)) {
            Some("(") => *self.closed_by(")")?,
            Some("old(") => Expression::Old(self.closed_by(")")?),
            Some("each(") => Expression::Each(self.closed_by(")")?),
            Some(_) => Expression::Container {
                link: self.closed_by(", ")?,
                record: self.until(", ")?.to_owned(),
                member: self.until(")")?.to_owned(),
            },
            None => match self.word()? {
                "NULL" => Expression::Constant(0),
                word if word.starts_with("0x") => {
                    Expression::Constant(u64::from_str_radix(&word[2..], 16).ok()?.into())
                }
                word => word.parse().map_or_else(|_| Expression::Name(word.to_owned()), Expression::Constant),
            },
        })
    }
}
