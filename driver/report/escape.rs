//! Keeps text from the analysed program inert.

/// Whether a terminal or a browser would obey `character` rather than show it.
fn is_hidden(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{206f}')
        || matches!(character, '\u{feff}' | '\u{fff9}'..='\u{fffb}' | '\u{fffe}' | '\u{ffff}' | '\u{e0000}'..='\u{e007f}')
}

/// `text` on one line, with control, bidirectional and invisible characters spelled as gcc does: `<U+001B>`.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_hidden(character) {
            shown += &format!("<U+{:04X}>", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Indented JSON that is safe on a terminal: what [`printable`] spells out is escaped here, and so kept.
pub fn json(value: &serde_json::Value) -> String {
    let mut text = String::new();
    // Line breaks in strings are escaped already, so those that remain are the indentation's.
    for character in format!("{value:#}\n").chars() {
        if character != '\n' && is_hidden(character) {
            text.extend(character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
        } else {
            text.push(character);
        }
    }
    text
}

/// `text` as the content of an element or a quoted attribute in HTML, SVG or a Graphviz table.
pub fn markup(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}
