//! Lines in gcc's form, which editors and CI parse: the `gcc` format, and the first line of `rich`.

use super::escape::printable;
use super::select::Reported;
use smg::report::{Place, Step};

/// gcc's default colours.
#[derive(Clone, Copy)]
pub enum Paint {
    Bold = 1,
    Error = 31,
    Warning = 35,
    Note = 36,
}

impl Paint {
    pub fn on(self, text: &str, colour: bool) -> String {
        if colour { format!("\x1b[1;{}m{text}\x1b[0m", self as u8) } else { text.to_owned() }
    }
}

/// `file:line:column`, as far as they are known.
pub fn position(place: &Place) -> String {
    let file = if place.file.is_empty() { "smgcheck".to_owned() } else { printable(&place.file) };
    match (place.line, place.column) {
        (0, _) => file,
        (line, 0) => format!("{file}:{line}"),
        (line, column) => format!("{file}:{line}:{column}"),
    }
}

fn line(place: &Place, severity: &str, paint: Paint, text: &str, colour: bool) -> String {
    let at = Paint::Bold.on(&format!("{}:", position(place)), colour);
    format!("{at} {} {text}\n", paint.on(&format!("{severity}:"), colour))
}

pub fn first_line(reported: &Reported, colour: bool) -> String {
    let (paint, flag) = if reported.is_error { (Paint::Error, "-Werror=smg") } else { (Paint::Warning, "-Wsmg") };
    let flag = paint.on(&format!("{flag}-{}", reported.finding.kind.name()), colour);
    let text = format!("{} [{flag}]", printable(&reported.headline()));
    line(&reported.finding.place, reported.severity(), paint, &text, colour)
}

/// The step's message, after its number if the trace has several.
pub fn step_text(trace: &[Step], index: usize) -> String {
    let message = printable(&trace[index].message);
    if trace.len() > 1 { format!("({}) {message}", index + 1) } else { message }
}

pub fn note(place: &Place, text: &str, colour: bool) -> String {
    line(place, "note", Paint::Note, text, colour)
}

pub fn render(reported: &Reported, colour: bool) -> String {
    let finding = &reported.finding;
    let mut text = first_line(reported, colour);
    for (index, step) in finding.trace.iter().enumerate() {
        text += &note(&step.place, &step_text(&finding.trace, index), colour);
    }
    let help = finding.help.as_ref().map(|help| format!("help: {help}"));
    for remark in finding.notes.iter().chain(&help) {
        text += &note(&finding.place, &printable(remark), colour);
    }
    text
}
