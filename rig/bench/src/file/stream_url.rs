//! Parses the URL of a camera's MJPEG stream.

use std::fmt::{self, Debug, Display};

use http::Uri;
use percent_encoding::percent_decode_str;

const HTTP_PORT: u16 = 80;
const EXAMPLE: &str = "write it as in `url = \"http://192.168.1.20:8080/stream\"`";

/// A stream's URL. It is printed without its login and query, either of which may hold a password.
#[derive(Clone)]
pub(crate) struct StreamUrl {
    /// The host as it is written in the URL, so an IPv6 address is in brackets.
    pub host: String,
    pub port: u16,
    /// The path and the query.
    pub target: String,
    /// The login as `user:password`, with its percent escapes decoded.
    pub login: Option<Vec<u8>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct UrlError {
    pub problem: &'static str,
    pub hint: &'static str,
}

impl StreamUrl {
    pub(crate) fn parse(text: &str) -> Result<Self, UrlError> {
        let malformed = |hint| UrlError { problem: "this is not a valid URL", hint };
        let (scheme, rest) = text.trim().split_once("://").ok_or(malformed(EXAMPLE))?;
        match scheme.to_ascii_lowercase().as_str() {
            "http" => {}
            "https" => {
                let hint = "use the camera's http:// address, or let ffmpeg fetch this one, with \
                            `kind = \"command\"`";
                return Err(UrlError { problem: "lcdrig does not read https streams", hint });
            }
            _ => {
                let hint = "let ffmpeg fetch this one, with `kind = \"command\"`";
                return Err(UrlError {
                    problem: "lcdrig reads only MJPEG streams over http",
                    hint,
                });
            }
        }
        let authority = rest.split(['/', '?', '#']).next().unwrap_or_default();
        let (login, address) = match authority.rfind('@') {
            Some(at) => (Some(&rest[..at]), &rest[at + 1..]),
            None => (None, rest),
        };
        let unreadable = if address.contains('@') {
            malformed("in a password, write `/` as %2F, `?` as %3F and `#` as %23")
        } else {
            malformed(EXAMPLE)
        };
        let uri: Uri = format!("http://{address}").parse().map_err(|_| unreadable)?;
        let host = uri.host().filter(|host| !host.is_empty()).ok_or(unreadable)?;
        let has_port = uri.authority().is_some_and(|authority| authority.as_str() != host);
        let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
        Ok(Self {
            host: host.to_owned(),
            port: if has_port { uri.port_u16().ok_or(unreadable)? } else { HTTP_PORT },
            target: format!("{}{query}", uri.path()),
            login: login.map(|login| {
                let colon = if login.contains(':') { "" } else { ":" };
                percent_decode_str(&format!("{login}{colon}")).collect()
            }),
        })
    }

    /// The host, followed by the port unless that is 80.
    pub(crate) fn authority(&self) -> String {
        match self.port {
            HTTP_PORT => self.host.clone(),
            port => format!("{}:{port}", self.host),
        }
    }
}

impl Display for StreamUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.target.split('?').next().unwrap_or_default();
        write!(f, "http://{}{path}", self.authority())
    }
}

impl Debug for StreamUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_is_taken_apart_and_printed_without_its_secrets() {
        let url = StreamUrl::parse("HTTP://me:p@ss%2Fwörd@[::1]:8080?action=stream").unwrap();
        assert_eq!((&*url.host, url.port, &*url.target), ("[::1]", 8080, "/?action=stream"));
        assert_eq!(url.login.as_deref(), Some("me:p@ss/wörd".as_bytes()));
        assert_eq!(format!("{url} {url:?}"), "http://[::1]:8080/ http://[::1]:8080/");
        assert_eq!(StreamUrl::parse("http://cam/video").unwrap().port, 80);
    }

    #[test]
    fn anything_but_a_valid_http_url_is_refused() {
        for text in [
            "",
            "cam:8080/stream",
            "https://cam/",
            "rtsp://cam/",
            "http://",
            "http://cam:99999/",
            "http://cam/a b",
            "http://cam/\r\nHost: other",
            "http://me:pass/word@cam/",
        ] {
            assert!(StreamUrl::parse(text).is_err(), "{text}");
        }
    }
}
