//! Follows symbolic links one step at a time, for those who need more than the end of the way.

use camino::{Utf8Component, Utf8Path, Utf8PathBuf};

/// Linux gives up at the same number.
const MOST_LINKS: usize = 40;

/// Where the absolute `path` leads, whether or not anything is there; `None` in a loop of links.
///
/// `target_of` is shown each step on the way, as a path with no link before its last name, and answers for a link.
pub fn follow_links(
    path: &Utf8Path,
    mut target_of: impl FnMut(&Utf8Path) -> Option<Utf8PathBuf>,
) -> Option<Utf8PathBuf> {
    let (mut real, mut rest) = (Utf8PathBuf::new(), path.to_owned());
    for _ in 0..=MOST_LINKS {
        let mut steps = rest.components();
        let target = steps.find_map(|step| {
            match step {
                Utf8Component::CurDir => {}
                Utf8Component::ParentDir => _ = real.pop(),
                _ => real.push(step),
            }
            matches!(step, Utf8Component::Normal(_)).then(|| target_of(&real)).flatten()
        });
        let Some(target) = target else { return Some(real) };
        real.pop();
        rest = target.join(steps.as_path());
    }
    None
}

/// What the link at `path` on the disk holds.
pub fn link_target(path: &Utf8Path) -> Option<Utf8PathBuf> {
    Utf8Path::from_path(dunce::simplified(&path.read_link().ok()?)).map(Utf8Path::to_owned)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_step_up_starts_from_where_the_link_leads() {
        let links = [("/a/near", "../b/c"), ("/b/c/far", "/d"), ("/loop", "loop")];
        let follow = |path: &str| {
            follow_links(path.into(), |step| links.iter().find(|(link, _)| step == *link).map(|(_, to)| to.into()))
        };
        assert_eq!(follow("/a/near/../x").unwrap(), "/b/x");
        assert_eq!(follow("/a/near/far/./y").unwrap(), "/d/y");
        assert_eq!(follow("/loop/x"), None);
    }
}
