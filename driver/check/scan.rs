//! Guesses from a source's text alone what it defines, at a small part of the cost of parsing it.
//!
//! A name too many costs one needless lowering, and a name too few one unknown call.

use std::collections::BTreeSet;

#[derive(Debug, Default, PartialEq)]
pub struct Scan {
    /// The names in front of a body or an initialiser.
    pub defined: BTreeSet<String>,
    /// The arguments of macros outside functions, from which those may make names.
    pub fragments: BTreeSet<String>,
    /// The members and variables that are given a bare name, which may be a function's.
    pub assigned: BTreeSet<String>,
    /// The `.c` files that it includes.
    pub included: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Token<'a> {
    Name(&'a [u8]),
    Literal,
    Mark(u8),
    /// A `}` in the first column. It ends a definition even if the arms of an `#if` have unbalanced the braces.
    End,
    /// What follows `#`.
    Directive(&'a [u8]),
}

struct Lexer<'a> {
    text: &'a [u8],
    position: usize,
}

fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

impl<'a> Lexer<'a> {
    /// Goes past the next `end` that no backslash protects, or to the end of the line.
    fn skip_to(&mut self, end: u8) {
        while let Some(&byte) = self.text.get(self.position) {
            let is_splice_with_cr = self.text[self.position..].starts_with(b"\\\r\n");
            self.position += 1 + usize::from(byte == b'\\') + usize::from(is_splice_with_cr);
            if byte == end || byte == b'\n' {
                break;
            }
        }
        self.position = self.position.min(self.text.len());
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        loop {
            let start = self.position;
            let rest = &self.text[start..];
            self.position += usize::from(!rest.is_empty());
            match rest {
                [] => return None,
                [b'/', b'/', ..] => self.skip_to(b'\n'),
                [b'/', b'*', body @ ..] => {
                    let length = body.windows(2).position(|pair| pair == b"*/");
                    self.position = length.map_or(self.text.len(), |length| start + length + 4);
                }
                [b'#', ..] => {
                    self.skip_to(b'\n');
                    return Some(Token::Directive(&self.text[start + 1..self.position]));
                }
                [quote @ (b'"' | b'\''), ..] => {
                    self.skip_to(*quote);
                    return Some(Token::Literal);
                }
                [first, ..] if is_name_byte(first) => {
                    let name = &rest[..rest.iter().take_while(|byte| is_name_byte(byte)).count()];
                    self.position = start + name.len();
                    return Some(if first.is_ascii_digit() { Token::Literal } else { Token::Name(name) });
                }
                [b'}', ..] if self.text[..start].ends_with(b"\n") => return Some(Token::End),
                [first, ..] if first.is_ascii_whitespace() => {}
                [first, ..] => return Some(Token::Mark(*first)),
            }
        }
    }
}

fn text(name: &[u8]) -> String {
    String::from_utf8_lossy(name).into_owned()
}

impl Scan {
    pub fn add(&mut self, source: &[u8]) {
        let mut tokens = Vec::new();
        for token in (Lexer { text: source, position: 0 }) {
            match token {
                Token::Directive(line) => self.add_directive(line),
                token => tokens.push(token),
            }
        }
        self.add_assignments(&tokens);
        let (mut depth, mut start) = (0usize, 0);
        for (index, token) in tokens.iter().enumerate() {
            let is_boundary = matches!(token, Token::Mark(b'{' | b'}' | b';') | Token::End);
            if is_boundary && depth == 0 {
                self.add_declaration(&tokens[start..=index]);
            }
            let is_linkage_block = tokens[..index].last() == Some(&Token::Literal) && depth == 0;
            depth = match token {
                Token::Mark(b'{') if !is_linkage_block => depth + 1,
                Token::Mark(b'}') => depth.saturating_sub(1),
                Token::End => 0,
                _ => depth,
            };
            start = if is_boundary { index + 1 } else { start };
        }
        self.add_declaration(&tokens[start..]);
    }

    fn add_directive(&mut self, line: &[u8]) {
        let name =
            line.trim_ascii_start().strip_prefix(b"include").and_then(|rest| rest.split(|&it| it == b'"').nth(1));
        self.included.extend(name.filter(|name| name.ends_with(b".c")).map(text));
    }

    fn add_assignments(&mut self, tokens: &[Token]) {
        use Token::{End, Mark, Name};
        for window in tokens.windows(4) {
            let target = match window {
                [Name(target), Mark(b'='), Name(_), Mark(b',' | b';' | b'}') | End] => target,
                [Name(target), Mark(b'='), Mark(b'&'), Name(_)] => target,
                _ => continue,
            };
            self.assigned.insert(text(target));
        }
    }

    /// `tokens` are outside all braces, and end with the `{` or `;` that ends the declaration.
    fn add_declaration(&mut self, tokens: &[Token]) {
        use Token::{Mark, Name};
        let has_body = tokens.last() == Some(&Mark(b'{'));
        let is_own = tokens.iter().any(|token| matches!(token, Name(b"static" | b"extern" | b"typedef")));
        // The old style of definition declares its parameters after the `)`.
        let is_old_style = matches!(tokens, [.., Name(_), Mark(b';')]) && tokens.contains(&Mark(b')'));
        let (mut depth, mut is_in_macro) = (0usize, false);
        for (index, token) in tokens.iter().enumerate() {
            match (token, &tokens[index + 1..]) {
                (Mark(b'('), _) => depth += 1,
                (Mark(b')'), _) => depth = depth.saturating_sub(1),
                // A type, before a name in parentheses.
                (Name(_), [Mark(b'('), Mark(b'*'), ..] | [Mark(b'('), Name(_), Mark(b')'), Mark(b'('), ..]) => {
                    is_in_macro &= depth > 0;
                }
                (Name(name), _) if depth > 0 && is_in_macro => _ = self.fragments.insert(text(name)),
                (Name(name), [Mark(b'('), ..]) if depth == 0 => {
                    // A macro is in capitals, or stands where a type should.
                    is_in_macro = index == 0 || !name.iter().any(u8::is_ascii_lowercase);
                    if (has_body || is_old_style) && !tokens.starts_with(&[Name(b"static")]) {
                        self.defined.insert(text(name));
                    }
                }
                (Name(name), [Mark(b')'), Mark(b'('), ..]) if depth == 1 && !is_own => {
                    self.defined.insert(text(name));
                }
                (Name(name), [Mark(b'=' | b'[' | b';' | b','), ..]) if depth == 0 && !is_own => {
                    self.defined.insert(text(name));
                }
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scan(source: &str) -> Scan {
        let mut scan = Scan::default();
        scan.add(source.as_bytes());
        scan
    }

    #[test]
    fn definitions_are_told_from_uses() {
        let source = "int declared(void); extern int shared; static int own(void) { return 0; }
            /* int commented(void) {} */ #define M(x) \\\n int in_macro(void) {}
            struct a *plain(int x) { called(\"}\", '}'); if (x) { inner(); } }
            int (wrapped)(void) {} struct ops table = { 0 }; void (*hook)(void *);";
        assert_eq!(Vec::from_iter(scan(source).defined), ["hook", "plain", "table", "wrapped"]);
        assert!(scan("int old(a) char *a; { }").defined.contains("old"));
    }

    #[test]
    fn unbalanced_braces_cost_one_function() {
        let source = "void f(void) {\n#if A\nif (a) {\n#else\nif (b) {\n#endif\n  }\n}\nvoid g(void) {}";
        assert!(scan(source).defined.contains("g"));
    }

    #[test]
    fn macros_stores_and_included_sources_are_noted() {
        let found = scan("#include \"x.c\"\nLIST(job)\nvoid f(void) { o->free = g; n = 1; hook = &h; }\nmake(tree)");
        assert_eq!(Vec::from_iter(found.fragments), ["job", "tree"]);
        assert_eq!(Vec::from_iter(found.assigned), ["free", "hook"]);
        assert_eq!(found.included, ["x.c"]);
    }

    #[test]
    fn a_source_may_end_anywhere() {
        let source = "int f(void) { g(\"a\\\"\", '\\\\'); /* c */ } // d\n#e \\\n";
        assert!((0..=source.len()).all(|length| scan(&source[..length]).defined.len() <= 1));
    }
}
