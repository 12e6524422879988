//! Findings as lines in gcc's form.

use super::escape::printable;
use super::select::Selection;
use smg::report::Place;

fn position(place: &Place) -> String {
    format!("{}:{}:{}", printable(&place.file), place.line, place.column)
}

pub fn findings(selection: &Selection) -> String {
    let mut text = String::new();
    for reported in &selection.reported {
        let finding = reported.finding;
        let (severity, flag) = if reported.is_error { ("error", "-Werror=smg") } else { ("warning", "-Wsmg") };
        let (at, message) = (position(&finding.place), printable(&finding.message));
        text += &format!("{at}: {severity}: {message} [{flag}-{}]\n", finding.kind.name());
        for (index, step) in finding.trace.iter().enumerate() {
            text += &format!("{}: note: ({}) {}\n", position(&step.place), index + 1, printable(&step.message));
        }
        for note in finding.notes.iter().chain(&finding.help) {
            text += &format!("{at}: note: {}\n", printable(note));
        }
    }
    text
}
