//! Links within the checkout lead to a file, and to a heading of it.

use super::Page;

/// The anchors that GitHub makes of the headings.
fn anchors(page: &Page) -> Vec<String> {
    let lines = page.prose().flat_map(str::lines);
    let headings = lines.filter(|line| line.starts_with('#'));
    headings
        .map(|heading| {
            let words = heading.trim_start_matches('#').trim().to_lowercase();
            let is_dropped = |c: char| !c.is_alphanumeric() && !" -_".contains(c);
            words.replace(is_dropped, "").replace(' ', "-")
        })
        .collect()
}

#[test]
fn every_link_leads_somewhere() {
    let (mut followed, mut broken) = (0, Vec::new());
    for page in Page::all() {
        let links = page.prose().flat_map(|prose| prose.split("](").skip(1));
        let links = links.map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.path.clone(),
                _ => page.path.parent().unwrap().join(file),
            };
            let is_sound = target.exists()
                && (anchor.is_empty() || anchors(&Page::read(target)).contains(&anchor.into()));
            if !is_sound {
                broken.push(format!("{}: {link}", page.name()));
            }
            followed += 1;
        }
    }
    assert!(followed > 0 && broken.is_empty(), "{broken:#?}");
}
