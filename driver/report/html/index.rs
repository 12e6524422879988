//! The index, and each function's view with its contracts and loops.

use crate::report::escape::markup;
use crate::report::functions::{clauses, counted, hidden, loop_argument, memory_name, status_name, termination_name};
use crate::report::gcc::position;
use crate::report::heap;
use crate::report::select::Selection;
use smg::report::{FunctionReport, Picture, Status};

/// How many contract, loop and plot heaps one page draws; a whole kernel's would not load. Findings are not limited.
const MOST_DRAWINGS: usize = 5000;

#[derive(Default)]
struct Gallery {
    drawn: usize,
}

impl Gallery {
    fn figures<'a>(&mut self, pictures: impl IntoIterator<Item = (String, &'a Picture)>) -> String {
        let mut html = String::new();
        for (caption, picture) in pictures {
            self.drawn += 1;
            if self.drawn > MOST_DRAWINGS {
                html += r#"<p class="quiet">This page has no room for more drawings. Report this file alone to see them.</p>"#;
                break;
            }
            html += &format!("<figure><figcaption>{}</figcaption>{}</figure>", markup(&caption), heap::svg(picture));
        }
        format!(r#"<div class="gallery">{html}</div>"#)
    }
}

/// A phrase of the analysis, which puts C between backquotes.
fn phrase(text: &str) -> String {
    let piece = |(index, text)| if index % 2 == 1 { format!("<code>{}</code>", markup(text)) } else { markup(text) };
    text.split('`').enumerate().map(piece).collect()
}

fn tag(word: &str) -> String {
    format!(r#"<span class="tag {word}">{word}</span>"#)
}

fn verdicts(function: &FunctionReport) -> String {
    let termination = function.termination.map(|verdict| format!(" termination {}", tag(termination_name(verdict))));
    let reason = phrase(function.reason.as_deref().unwrap_or_default());
    format!("{} {reason}{}", tag(status_name(function.status)), termination.unwrap_or_default())
}

fn function_view(function: &FunctionReport, number: usize, gallery: &mut Gallery) -> String {
    let mut html = format!(
        "<section class=\"view\" id=\"function-{number}\" hidden><nav><a href=\"#index\">All results</a></nav>\
         <h1><code>{}</code></h1><p class=\"quiet\">{} {}</p>",
        markup(&function.name),
        markup(&position(&function.place)),
        verdicts(function)
    );
    for (number, contract) in (1..).zip(&function.contracts) {
        let rows = clauses(contract).into_iter().map(|(word, fact)| format!("<tr><th>{word}<td>{}", phrase(fact)));
        html += &format!("<h2>Contract {number}</h2><table class=\"clauses\">{}</table>", rows.collect::<String>());
        let caption = |index| if index == 0 { "On entry".to_owned() } else { format!("On return, outcome {index}") };
        html += &gallery.figures(contract.pictures.iter().enumerate().map(|(index, it)| (caption(index), it)));
    }
    for report in &function.loops {
        html += &format!("<h2>Loop at line {}</h2>", report.place.line);
        if function.termination.is_some() {
            html += &format!("<p>Termination: {}</p>", phrase(loop_argument(report)));
        }
        html +=
            &gallery.figures((1..).zip(&report.invariant).map(|(case, it)| (format!("Invariant, case {case}"), it)));
    }
    html + "</section>\n"
}

fn table(title: &str, columns: &str, rows: &str) -> String {
    if rows.is_empty() {
        return String::new();
    }
    format!("<h2>{title}</h2><table class=\"results\"><thead><tr>{columns}<tbody>\n{rows}</table>\n")
}

/// The index, and the views of the functions.
pub fn render(selection: &Selection) -> (String, String) {
    let mut gallery = Gallery::default();
    let plots: Vec<_> = selection.units.iter().flat_map(|unit| &unit.analysis.plots).collect();
    let mut appendix = String::new();
    if !plots.is_empty() {
        appendix += &format!("<h2>Plots</h2>{}", gallery.figures(plots.into_iter().map(|it| (it.title.clone(), it))));
    }
    let assumptions: String = selection.assumptions().iter().map(|it| format!("<li>{}</li>", phrase(it))).collect();
    if !assumptions.is_empty() {
        appendix += &format!("<h2>What the proofs assume</h2><ul>{assumptions}</ul>");
    }
    let (mut findings, mut functions, mut views) = (String::new(), String::new(), String::new());
    for (number, reported) in (1..).zip(&selection.reported) {
        findings += &format!(
            "<tr><td><span class=\"tag unsafe\">{}</span><td><a href=\"#finding-{number}\">{}</a><td><code>{}</code><td>{}\n",
            reported.finding.kind.name(),
            markup(&reported.headline()),
            markup(&reported.finding.function),
            markup(&position(&reported.finding.place))
        );
    }
    for (number, function) in (1..).zip(&selection.functions) {
        let mut name = format!("<code>{}</code>", markup(&function.name));
        if !(function.contracts.is_empty() && function.loops.is_empty()) {
            name = format!("<a href=\"#function-{number}\">{name}</a>");
            views += &function_view(function, number, &mut gallery);
        }
        let place = markup(&position(&function.place));
        functions += &format!("<tr><td>{name}<td>{}<td>{}<td>{place}\n", verdicts(function), function.contract_count);
    }
    let index = format!(
        r#"<section class="view" id="index">
<h1>smgcc report</h1>
<p>{}</p>
<noscript><p>Stepping through findings needs JavaScript.</p></noscript>
<input type="search" id="filter" placeholder="Filter by kind, status, function or file" aria-label="Filter">
{}{}{appendix}</section>
"#,
        overview(selection),
        table("Findings", "<th>Kind<th>Finding<th>Function<th>Place", &findings),
        table("Functions", "<th>Function<th>Status<th>Contracts<th>Place", &functions),
    );
    (index, views)
}

fn overview(selection: &Selection) -> String {
    let summary = selection.summary();
    let proved = selection.functions.iter().filter(|function| function.status == Status::Proved).count();
    let mut parts =
        vec![format!("Memory {} {}", tag(memory_name(summary.memory)), phrase(selection.reason().unwrap_or("")))];
    parts.extend(summary.termination.map(|verdict| format!("termination {}", tag(termination_name(verdict)))));
    parts.push(format!("{proved} of {} proved", counted(selection.functions.len(), "function")));
    parts.push(counted(summary.findings, "finding"));
    parts.extend(hidden(selection));
    parts.join(" · ")
}
