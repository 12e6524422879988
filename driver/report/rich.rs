//! The `rich` format: gcc's first line, then the steps as annotated source, in the order they run.

use super::escape::printable;
use super::gcc::{self, Paint};
use super::select::Reported;
use super::source::Excerpt;
use ariadne::{Color, Config, Label, LabelAttach, Report, ReportKind};
use smg::report::{Role, Step};
use std::ops::Range;

/// A finding that would be longer than this is drawn without underlines.
const MOST_LINES: usize = 30;
/// A longer source line is cut down to the part around the step.
const MOST_CHARACTERS: usize = 120;
const CONTEXT_CHARACTERS: usize = 30;
/// Starts the name that ariadne prints above each run. Nothing printable holds it.
const RUN_MARKER: char = '\0';

/// Steps that follow each other down one file. ariadne gets each as a source of its own, which holds only the
/// lines that are shown.
struct Run<'a> {
    file: &'a str,
    text: String,
    /// The number of the last line, and the character at which it starts.
    line: u32,
    line_start: usize,
    /// Each step's index and characters.
    marks: Vec<(usize, Range<usize>)>,
}

impl<'a> Run<'a> {
    fn new(file: &'a str) -> Self {
        Run { file, text: String::new(), line: 1, line_start: 0, marks: Vec::new() }
    }

    fn can_take(&self, step: &Step, excerpt: &Excerpt) -> bool {
        let is_same_line = step.place.line == self.line && self.text.rsplit('\n').next() == Some(&excerpt.text);
        self.file == step.place.file && (step.place.line > self.line || is_same_line)
    }

    fn add(&mut self, index: usize, line: u32, excerpt: &Excerpt) {
        if line > self.line || self.marks.is_empty() {
            self.text += &"\n".repeat((line - self.line) as usize);
            (self.line, self.line_start) = (line, self.text.chars().count());
            self.text += &excerpt.text;
        }
        self.marks.push((index, self.line_start + excerpt.marked.start..self.line_start + excerpt.marked.end));
    }
}

fn shortened(excerpt: Excerpt) -> Excerpt {
    let length = excerpt.text.chars().count();
    if length <= MOST_CHARACTERS {
        return excerpt;
    }
    let start =
        if excerpt.marked.start > 2 * CONTEXT_CHARACTERS { excerpt.marked.start - CONTEXT_CHARACTERS } else { 0 };
    let end = length.min(start + MOST_CHARACTERS);
    let ellipsis = |is_cut| if is_cut { "…" } else { "" };
    let kept: String = excerpt.text.chars().skip(start).take(end - start).collect();
    let moved = |offset: usize| offset.min(end) - start + usize::from(start > 0);
    Excerpt {
        text: format!("{}{kept}{}", ellipsis(start > 0), ellipsis(end < length)),
        marked: moved(excerpt.marked.start)..moved(excerpt.marked.end),
    }
}

fn colour_of(role: Role) -> Color {
    match role {
        Role::Fault => Color::Red,
        Role::Release | Role::Cause => Color::Yellow,
        Role::Allocation => Color::Green,
        Role::Entry | Role::Call | Role::Branch => Color::Cyan,
    }
}

fn without_colour(line: &str) -> String {
    let mut pieces = line.split('\x1b');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| text + piece.split_once('m').map_or("", |(_, rest)| rest))
}

/// ariadne's drawing of the runs.
fn draw(runs: &[Run], trace: &[Step], colour: bool, compact: bool) -> String {
    let name = |run: usize| format!("{RUN_MARKER}{run}");
    let config = Config::new().with_color(colour).with_compact(compact).with_label_attach(LabelAttach::Start);
    let mut report = Report::build(ReportKind::Warning, (name(0), 0..0)).with_config(config);
    for (number, run) in runs.iter().enumerate() {
        for (index, characters) in &run.marks {
            let label = Label::new((name(number), characters.clone())).with_order(*index as i32);
            report
                .add_label(label.with_message(gcc::step_text(trace, *index)).with_color(colour_of(trace[*index].role)));
        }
    }
    let sources = ariadne::sources(runs.iter().enumerate().map(|(number, run)| (name(number), run.text.as_str())));
    let mut drawing = Vec::new();
    report.finish().write(sources, &mut drawing).expect("writing to memory cannot fail");
    String::from_utf8_lossy(&drawing).into_owned()
}

/// The drawing without its title, frame and empty rows, and the width of its margin. The headings go because
/// editors would take their `file:line:column` for further warnings; a file is named where the trace enters it.
fn annotated(runs: &[Run], reported: &Reported, colour: bool, compact: bool) -> (String, usize) {
    let (mut text, mut margin) = (String::new(), 1);
    let mut file = reported.finding.place.file.as_str();
    let mut remaining = runs.iter();
    for line in draw(runs, &reported.finding.trace, colour, compact).lines().skip(1) {
        let plain = without_colour(line);
        if plain.contains(RUN_MARKER) {
            margin = plain.len() - plain.trim_start().len();
            if let Some(run) = remaining.next().filter(|run| run.file != file) {
                file = run.file;
                text += &format!("{:margin$}├─ {}\n", "", Paint::Bold.on(&printable(file), colour));
            }
        } else if !plain.chars().all(|character| " │".contains(character)) && !plain.starts_with('─') {
            text += line.trim_end();
            text.push('\n');
        }
    }
    (text, margin)
}

pub fn render(reported: &Reported, colour: bool) -> String {
    let finding = &reported.finding;
    let mut runs: Vec<Run> = Vec::new();
    let mut without_source = String::new();
    for (index, step) in finding.trace.iter().enumerate() {
        let Some(excerpt) = reported.source(&step.place).and_then(|it| it.excerpt(&step.place)).map(shortened) else {
            without_source += &gcc::note(&step.place, &gcc::step_text(&finding.trace, index), colour);
            continue;
        };
        let mut run = runs.pop_if(|run| run.can_take(step, &excerpt)).unwrap_or_else(|| Run::new(&step.place.file));
        run.add(index, step.place.line, &excerpt);
        runs.push(run);
    }
    if runs.is_empty() {
        return gcc::render(reported, colour);
    }
    let whole = |compact| {
        let (source, margin) = annotated(&runs, reported, colour, compact);
        let mut text = gcc::first_line(reported, colour) + &source;
        let notes = finding.notes.iter().map(|note| ("note:", note));
        for (title, remark) in notes.chain(finding.help.iter().map(|help| ("help:", help))) {
            text += &format!("{:margin$}= {} {}\n", "", Paint::Note.on(title, colour), printable(remark));
        }
        text + &without_source + "\n"
    };
    Some(whole(false)).filter(|text| text.lines().count() <= MOST_LINES).unwrap_or_else(|| whole(true))
}
