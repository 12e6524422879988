//! TOML values that know their key and their place, so that every mistake can name both.

use crate::cli::did_you_mean;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

#[derive(Debug, PartialEq)]
pub struct Mistake {
    /// In bytes from the start of the text.
    pub offset: usize,
    pub message: String,
}

pub fn parse(text: &str) -> Result<Spanned<DeValue<'_>>, Mistake> {
    let table = DeTable::parse(text).map_err(|error| Mistake {
        offset: error.span().map_or(0, |span| span.start),
        message: error.message().trim().replace('\n', "; "),
    })?;
    Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
}

#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub key: &'a str,
    key_offset: usize,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Value<'a> {
    pub fn root(value: &'a Spanned<DeValue<'a>>) -> Self {
        Value { key: "", key_offset: 0, value }
    }

    pub fn bad(self, why: &str) -> Mistake {
        Mistake { offset: self.value.span().start, message: format!("{}: {why}", self.key) }
    }

    fn expected(self, what: &str) -> Mistake {
        self.bad(&format!("expected {what}, found {}", self.value.get_ref().type_str()))
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    /// A table's values, in the order of the text.
    pub fn entries(self) -> Result<Vec<Value<'a>>, Mistake> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table"))?;
        let mut entries: Vec<Value> = table
            .iter()
            .map(|(key, value)| Value { key: key.get_ref(), key_offset: key.span().start, value })
            .collect();
        entries.sort_by_key(|entry| entry.key_offset);
        Ok(entries)
    }

    /// The values of a table that may have only the keys `known`.
    pub fn fields(self, known: &[&str]) -> Result<Vec<Value<'a>>, Mistake> {
        let entries = self.entries()?;
        let Some(stray) = entries.iter().find(|entry| !known.contains(&entry.key)) else { return Ok(entries) };
        let hint = match did_you_mean(stray.key, known.iter().copied(), "") {
            hint if hint.is_empty() => format!("; the keys here are {}", known.join(", ")),
            hint => hint,
        };
        Err(Mistake { offset: stray.key_offset, message: format!("unknown key '{}'{hint}", stray.key) })
    }

    /// An array's elements. Any other value is a list of one.
    pub fn list(self) -> Vec<Value<'a>> {
        match self.value.get_ref().as_array() {
            Some(array) => array.iter().map(|value| Value { value, ..self }).collect(),
            None => vec![self],
        }
    }

    pub fn string(self) -> Result<&'a str, Mistake> {
        match self.value.get_ref().as_str() {
            Some("") => Err(self.bad("the string is empty")),
            text => text.ok_or_else(|| self.expected("a string")),
        }
    }

    pub fn choice(self, choices: &[&str]) -> Result<&'a str, Mistake> {
        let wanted = format!("one of \"{}\"", choices.join("\", \""));
        let text = self.value.get_ref().as_str().ok_or_else(|| self.expected(&wanted))?;
        if choices.contains(&text) { Ok(text) } else { Err(self.bad(&format!("'{text}' is not {wanted}"))) }
    }

    pub fn boolean(self) -> Result<bool, Mistake> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("true or false"))
    }

    pub fn number(self) -> Result<f64, Mistake> {
        let number = match self.value.get_ref() {
            DeValue::Integer(it) => i64::from_str_radix(it.as_str(), it.radix()).ok().map(|whole| whole as f64),
            DeValue::Float(it) => it.as_str().parse().ok(),
            _ => return Err(self.expected("a number")),
        };
        number.ok_or_else(|| self.bad("the number is too large"))
    }
}
