//! A finding's view: its steps, with the source beside the heap.

use crate::report::escape::markup;
use crate::report::gcc::position;
use crate::report::select::Reported;
use crate::report::source::Source;
use crate::report::{files, heap, warnings};
use smg::report::{Role, Step};
use std::collections::BTreeMap;

/// The source of each file that a step lies in, by an id made from its contents, so that the page holds it once.
type Listings<'a> = BTreeMap<String, &'a Source>;

pub fn render(findings: &[Reported]) -> String {
    let mut listings = Listings::new();
    let mut html = String::new();
    for (index, reported) in findings.iter().enumerate() {
        html += &view(reported, index + 1, findings.len(), &mut listings);
    }
    for (id, source) in listings {
        let lines: String = source.shown_lines().map(|line| format!("<li>{}</li>", markup(&line))).collect();
        html += &format!("<template id=\"{id}\"><ol class=\"listing\">{lines}</ol></template>\n");
    }
    html
}

fn step<'a>(reported: &'a Reported, step: &Step, listings: &mut Listings<'a>) -> String {
    let mut attributes = String::new();
    if let Some(source) = reported.source(&step.place)
        && let Some(excerpt) = source.excerpt(&step.place)
    {
        let id = format!("source-{}", files::digest([source.bytes()]));
        let (line, from, to) = (step.place.line, excerpt.marked.start, excerpt.marked.end);
        attributes = format!(r#" data-source="{id}" data-line="{line}" data-from="{from}" data-to="{to}""#);
        listings.insert(id, source);
    }
    format!(
        r#"<li{}><button type="button"{attributes}><span class="message">{}</span> <span class="place">{}</span></button></li>"#,
        if step.role == Role::Fault { r#" class="fault""# } else { "" },
        markup(&step.message),
        markup(&position(&step.place))
    )
}

fn view<'a>(reported: &'a Reported, number: usize, count: usize, listings: &mut Listings<'a>) -> String {
    let finding = &reported.finding;
    let neighbour = |relation: &str, words: &str, other: usize| {
        let exists = (1..=count).contains(&other);
        if exists { format!(r##"<a rel="{relation}" href="#finding-{other}">{words}</a>"##) } else { String::new() }
    };
    let steps: String = finding.trace.iter().map(|it| step(reported, it, listings)).collect();
    let figure = |step: &Step| {
        let drawing = step.picture.as_ref().map(heap::svg);
        format!(
            "<figure hidden>{}</figure>",
            drawing.as_deref().unwrap_or(r#"<p class="quiet">No drawing for this step.</p>"#)
        )
    };
    let notes = finding.notes.iter().map(|note| ("note", note)).chain(finding.help.iter().map(|help| ("help", help)));
    let remarks: String = notes.map(|(title, text)| format!("<p><b>{title}:</b> {}</p>", markup(text))).collect();
    format!(
        r##"<section class="view finding" id="finding-{number}" hidden>
<nav><a href="#index">All results</a><span>Finding {number} of {count}</span>{previous}{next}
<span class="keys"><kbd>←</kbd> <kbd>→</kbd> step, <kbd>p</kbd> <kbd>n</kbd> finding, <kbd>Esc</kbd> index</span></nav>
<h1>{headline}</h1>
<p class="quiet"><span class="tag unsafe" title="{summary}">{kind}</span> {place} in <code>{function}</code></p>
<div class="panes">
<div class="code"><ol class="steps">{steps}</ol><div class="remarks">{remarks}</div><div class="source" tabindex="0"></div></div>
<div class="drawings"><h2 aria-live="polite"></h2>{figures}</div>
</div>
</section>
"##,
        previous = neighbour("prev", "Previous", number - 1),
        next = neighbour("next", "Next", number + 1),
        headline = markup(&reported.headline()),
        summary = markup(warnings::of(finding.kind).summary),
        kind = finding.kind.name(),
        place = markup(&position(&finding.place)),
        function = markup(&finding.function),
        figures = finding.trace.iter().map(figure).collect::<String>(),
    )
}
