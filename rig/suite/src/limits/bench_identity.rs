//! Tells one bench from another, as far as a record allows.

use lcdrig_reports::Record;

/// What stays the same about a bench from one run to the next.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BenchIdentity {
    /// The path of its file, or as much of the path's end as is known.
    pub file: String,
    pub simulated: bool,
    /// A line on each real part, without ports and addresses. It is empty until the bench is open.
    pub equipment: Vec<String>,
}

impl BenchIdentity {
    pub(crate) fn new(file: &str, simulated: bool, equipment: &[String]) -> Self {
        let lasting = |line: &String| {
            let words = line.split_whitespace().map(|word| word.trim_end_matches([',', ';']));
            let words = Vec::from_iter(words.filter(|word| is_lasting(word)));
            words.join(" ").trim_end_matches(" on").to_owned()
        };
        Self {
            file: file.to_owned(),
            simulated,
            equipment: equipment.iter().map(lasting).collect(),
        }
    }

    pub(crate) fn of(record: &Record) -> Self {
        Self::new(&record.bench, record.simulated, &record.equipment)
    }

    /// How the other bench differs from this one, if it does. One path may be the end of the
    /// other, as it is when lcdrig is called from another folder.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        let kind = |simulated| if simulated { "simulated" } else { "real" };
        let only_in = |one: &Self, other: &Self| {
            let lines = one.equipment.iter().filter(|line| !other.equipment.contains(line));
            let lines = Vec::from_iter(lines.map(|line| format!("`{line}`")));
            if lines.is_empty() { "no such part".to_owned() } else { lines.join(" and ") }
        };
        let is_known = !self.equipment.is_empty() && !other.equipment.is_empty();
        if self.simulated != other.simulated {
            Some(format!("it was {}, not {}", kind(self.simulated), kind(other.simulated)))
        } else if last_first(&self.file).zip(last_first(&other.file)).any(|(a, b)| a != b) {
            Some(format!("its file was {}, not {}", self.file, other.file))
        } else if is_known && self.equipment != other.equipment {
            Some(format!("it had {}, not {}", only_in(self, other), only_in(other, self)))
        } else {
            None
        }
    }

    /// Keeps only the end of the path that both have, if their files have the same name. A script
    /// may write the same bench's file into a new folder for each unit.
    pub(crate) fn ignore_other_folder(&mut self, other: &Self) {
        let pairs = || last_first(&self.file).zip(last_first(&other.file));
        let mut shared = Vec::from_iter(pairs().take_while(|(a, b)| a == b).map(|(part, _)| part));
        if !shared.is_empty() && shared.len() < pairs().count() {
            shared.reverse();
            self.file = shared.join("/");
        }
    }
}

/// The names in a path of any system, from the file's own backwards.
fn last_first(path: &str) -> impl Iterator<Item = &str> {
    path.rsplit(['/', '\\']).filter(|name| !["", ".", ".."].contains(name))
}

/// Ports, URLs and measured figures change between runs. A picture's size, like 1280x720, does not.
fn is_lasting(word: &str) -> bool {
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
    fn ports_addresses_and_the_calling_folder_make_no_other_bench() {
        let learnt =
            bench("lab/bench.toml", "/dev/pts/3", "http://127.0.0.1:4001/, 1280x720, 29.7 fps");
        for (file, port) in [("./bench.toml", "/dev/pts/14"), ("C:\\work\\lab\\bench.toml", "COM7")]
        {
            let same = bench(file, port, "http://127.0.0.1:5002/, 1280x720, 30.1 fps");
            assert_eq!(learnt.difference(&same), None);
        }
    }

    #[test]
    fn another_file_or_another_camera_does() {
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
