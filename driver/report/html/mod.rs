//! The HTML report: one page that needs no other file. Every view is in the markup, and the script only chooses
//! which to show.

mod finding;
mod index;

use super::select::Selection;

pub fn render(selection: &Selection) -> String {
    let (index, function_views) = index::render(selection);
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>smgcc report</title>
<style>
{style}</style>
</head>
<body>
{index}{findings}{function_views}<script>
{script}</script>
</body>
</html>
"#,
        style = include_str!("page.css"),
        findings = finding::render(&selection.reported),
        script = include_str!("page.js"),
    )
}
