//! Tells whether two runs were on the same bench, since a baseline is valid only on its own.

use lcdrig_reports::Record;

/// What stays the same about a bench from one run to the next.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BenchIdentity {
    /// The path of the bench file. Only the end of the path may be known.
    pub file: String,
    pub simulated: bool,
    /// A line about each piece of real equipment, without its port or address. It is `None` if no
    /// equipment is listed, as before the bench has been opened.
    pub equipment: Option<Vec<String>>,
}

impl BenchIdentity {
    /// The identity of a bench whose equipment is not known yet.
    pub(crate) fn before_opening(file: &str, simulated: bool) -> Self {
        Self { file: file.to_owned(), simulated, equipment: None }
    }

    fn new(file: &str, simulated: bool, equipment: &[String]) -> Self {
        let stable_words = |line: &String| {
            let words = line.split_whitespace().map(|word| word.trim_end_matches([',', ';']));
            let words = Vec::from_iter(words.filter(|word| is_stable(word)));
            words.join(" ").trim_end_matches(" on").to_owned()
        };
        Self {
            file: file.to_owned(),
            simulated,
            equipment: (!equipment.is_empty())
                .then(|| equipment.iter().map(stable_words).collect()),
        }
    }

    /// The identity of the bench on which a record was made.
    pub(crate) fn of(record: &Record) -> Self {
        Self::new(&record.bench, record.simulated, &record.equipment)
    }

    /// Says how `other` differs from this bench, or returns `None` if it seems to be the same. Two
    /// paths match if one is the end of the other, as when lcdrig is started from another folder.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        let kind = |simulated| if simulated { "simulated" } else { "real" };
        let only_in = |one: &[String], other: &[String]| {
            let lines = one.iter().filter(|line| !other.contains(line));
            let lines = Vec::from_iter(lines.map(|line| format!("`{line}`")));
            if lines.is_empty() { "no such part".to_owned() } else { lines.join(" and ") }
        };
        if self.simulated != other.simulated {
            Some(format!("it was {}, not {}", kind(self.simulated), kind(other.simulated)))
        } else if components_from_end(&self.file)
            .zip(components_from_end(&other.file))
            .any(|(a, b)| a != b)
        {
            Some(format!("its file was {}, not {}", self.file, other.file))
        } else if let (Some(own), Some(others)) = (&self.equipment, &other.equipment)
            && own != others
        {
            Some(format!("it had {}, not {}", only_in(own, others), only_in(others, own)))
        } else {
            None
        }
    }

    /// If both bench files have the same name but lie in different folders, shortens this one's
    /// path to the end that they share. A user's script may write the same bench file into a new
    /// folder for each unit.
    pub(crate) fn ignore_other_folder(&mut self, other: &Self) {
        let pairs = || components_from_end(&self.file).zip(components_from_end(&other.file));
        let mut shared = Vec::from_iter(pairs().take_while(|(a, b)| a == b).map(|(part, _)| part));
        if !shared.is_empty() && shared.len() < pairs().count() {
            shared.reverse();
            self.file = shared.join("/");
        }
    }
}

/// The components of a Unix or Windows path, starting with the file's name.
fn components_from_end(path: &str) -> impl Iterator<Item = &str> {
    path.rsplit(['/', '\\']).filter(|name| !["", ".", ".."].contains(name))
}

/// Whether a word in the description of some equipment stays the same between runs. Ports, URLs and
/// measured figures do not. A picture's size, such as 1280x720, does.
fn is_stable(word: &str) -> bool {
    let is_number = |text: &str| text.parse::<u32>().is_ok();
    let is_address = word.contains(['/', '\\']) || word.strip_prefix("COM").is_some_and(is_number);
    let is_size = word.split_once(['x', '×']).is_some_and(|(a, b)| is_number(a) && is_number(b));
    !is_address && (is_size || !word.starts_with(|first: char| first.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bench(file: &str, port: &str, camera: &str) -> BenchIdentity {
        BenchIdentity::new(
            file,
            false,
            &[format!("link: UART on {port}"), format!("camera: {camera}")],
        )
    }

    #[test]
    fn other_ports_addresses_and_working_folders_are_the_same_bench() {
        let learnt =
            bench("lab/bench.toml", "/dev/pts/3", "http://127.0.0.1:4001/, 1280x720, 29.7 fps");
        for (file, port) in [("./bench.toml", "/dev/pts/14"), ("C:\\work\\lab\\bench.toml", "COM7")]
        {
            let same = bench(file, port, "http://127.0.0.1:5002/, 1280x720, 30.1 fps");
            assert_eq!(learnt.difference(&same), None);
        }
    }

    #[test]
    fn another_file_or_another_camera_is_another_bench() {
        let learnt = bench("lab/bench.toml", "COM3", "C270, 1280x720");
        for (file, camera, named) in [
            ("store/bench.toml", "C270, 1280x720", "store/bench.toml"),
            ("lab/bench.toml", "C920, 1280x720", "C920"),
            ("lab/bench.toml", "C270, 640x480", "640x480"),
        ] {
            assert!(learnt.difference(&bench(file, "COM3", camera)).unwrap().contains(named));
        }
    }
}
