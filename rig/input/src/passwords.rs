//! Keeps the passwords in URLs out of messages, which end up in logs and records.

/// Replaces the password in each `scheme://user:password@host` with stars. A URL's query is
/// replaced too, because some cameras take their password there. The length in bytes does not
/// change, so positions in the text stay valid.
#[doc(hidden)]
pub fn hide_passwords(text: &str) -> String {
    let mut hidden = text.to_owned();
    let mut hide = |from: usize, to: usize| hidden.replace_range(from..to, &"*".repeat(to - from));
    let mut next = 0;
    while let Some(scheme_end) = text[next..].find("://") {
        let start = next + scheme_end + "://".len();
        let url = text[start..].split(['\n', '"']).next().unwrap_or_default();
        // A password may hold a space or a slash, so everything up to the last `@` is hidden.
        let login_end = url.rfind('@').unwrap_or(0);
        if let Some(colon) = url[..login_end].find(':') {
            hide(start + colon + 1, start + login_end);
        }
        let address = url[login_end..].split([' ', '\'']).next().unwrap_or_default();
        next = start + login_end + address.len();
        if let Some(query) = address.find('?') {
            hide(start + login_end + query + 1, next);
        }
    }
    hidden
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn passwords_and_queries_are_hidden_and_the_rest_stays() {
        for (text, hidden) in [
            ("url = \"http://me:sé/c@t@cam:80/a\" # x", "url = \"http://me:*******@cam:80/a\" # x"),
            ("'http://cam/v?pwd=abc' rtsp://cam:554/", "'http://cam/v?*******' rtsp://cam:554/"),
            ("http://cam:8080/stream\nme@work", "http://cam:8080/stream\nme@work"),
        ] {
            assert_eq!(hide_passwords(text), hidden);
        }
    }
}
