//! Puts sections in their places in a page. A place lies between `<!-- TITLE -->` and `<!-- end -->`.

use super::Section;

const END: &str = "<!-- end -->";

/// The rest of the page stays as it is, and so does a place that has no section.
pub fn fill(page: &str, sections: &[Section], plot_folder: &str) -> Result<String, String> {
    let mut page = page.to_owned();
    for section in sections {
        let marker = format!("<!-- {} -->\n", section.title);
        let place = page
            .find(&marker)
            .map(|at| at + marker.len())
            .and_then(|start| Some(start..start + page[start..].find(END)?));
        let place = place.ok_or(format!("the page has no place for '{}'", section.title))?;
        page.replace_range(place, &format!("\n{}\n", section.markdown(plot_folder)));
    }
    Ok(page)
}
