//! Requests an MJPEG stream from a web server.
//!
//! This is one plain GET on a socket of our own. A general client would follow the environment's
//! proxy, and could not be woken from a read on a stream that has stalled.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use lcdrig_input::hide_passwords;

use super::chunked::Chunked;
use super::receiver::{self, Producer};
use crate::Camera;
use crate::drivers::{Opened, Problem, for_part};
use crate::file::stream_url::StreamUrl;

const ANSWER_TIMEOUT: Duration = Duration::from_secs(5);
const MAX_HEAD_BYTES: usize = 32 << 10;
const MAX_HEADERS: usize = 100;
const STREAM_URL_HINT: &str = "give the URL of the MJPEG stream itself, which often ends in /stream, \
                           /video or /?action=stream";

struct Connection {
    url: StreamUrl,
    socket: TcpStream,
}

pub(crate) fn open(url: &StreamUrl, opened: Instant) -> Opened<Box<dyn Camera>> {
    let (socket, body) =
        for_part("camera", || request(url).map_err(|problem| format!("{url} {problem}")))?;
    receiver::open(Connection { url: url.clone(), socket }, body, opened)
}

impl Producer for Connection {
    const START_TIMEOUT: Duration = ANSWER_TIMEOUT;

    fn name(&self) -> String {
        format!("the stream at {}", self.url)
    }

    fn advice(&mut self) -> String {
        "check that it plays in a browser, and that the camera does not go to sleep".to_owned()
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
    }
}

/// Sends the request, and returns the socket and the body of the response.
fn request(url: &StreamUrl) -> Result<(TcpStream, Box<dyn Read + Send>), Problem> {
    let socket = connect(url)?;
    let login = url.login.as_ref().map(|login| STANDARD.encode(login));
    let login = login.map(|login| format!("Authorization: Basic {login}\r\n")).unwrap_or_default();
    let request = format!(
        "GET {} HTTP/1.1\r\nHost: {}\r\nUser-Agent: lcdrig\r\nAccept: */*\r\n{login}\
         Connection: close\r\n\r\n",
        url.target,
        url.authority()
    );
    let exchange = || {
        socket.set_write_timeout(Some(ANSWER_TIMEOUT))?;
        (&socket).write_all(request.as_bytes())?;
        let mut answer = BufReader::new(socket.try_clone()?);
        let head = read_head(&mut answer)?;
        answer.get_ref().set_read_timeout(None)?;
        io::Result::Ok((head, answer))
    };
    let (head, body) = exchange().map_err(|error| match error.kind() {
        ErrorKind::TimedOut | ErrorKind::WouldBlock => format!(
            "gives no answer in {} s; close any other viewer, as some cameras serve only one",
            ANSWER_TIMEOUT.as_secs()
        ),
        _ => format!("hangs up ({error}); check the port, and that it is not one for https"),
    })?;
    let is_chunked = check_head(&head, url)?;
    Ok((socket, if is_chunked { Box::new(Chunked::new(body)) } else { Box::new(body) }))
}

fn connect(url: &StreamUrl) -> Result<TcpStream, Problem> {
    let addresses: Vec<_> = (url.host.trim_matches(['[', ']']), url.port)
        .to_socket_addrs()
        .map_err(|error| format!("names an unknown host ({error}); try the camera's IP address"))?
        .collect();
    let mut failure = io::Error::from(ErrorKind::AddrNotAvailable);
    for address in &addresses {
        match TcpStream::connect_timeout(address, ANSWER_TIMEOUT / addresses.len() as u32) {
            Ok(socket) => return Ok(socket),
            Err(error) => failure = error,
        }
    }
    Err(match failure.kind() {
        ErrorKind::ConnectionRefused => {
            "refuses the connection; start the camera's server, and check the port".to_owned()
        }
        _ => format!("cannot be reached ({failure}); check that the camera is on this network"),
    })
}

/// Reads the response's status line and headers. Stops early if the response is plainly not HTTP.
fn read_head(answer: &mut BufReader<TcpStream>) -> io::Result<Vec<u8>> {
    let (deadline, mut head) = (Instant::now() + ANSWER_TIMEOUT, Vec::new());
    while !(head.ends_with(b"\n\r\n") || head.ends_with(b"\n\n"))
        && head.len() < MAX_HEAD_BYTES
        && head.iter().zip(b"HTTP/").all(|(got, wanted)| got == wanted)
    {
        if answer.buffer().is_empty() {
            let left = deadline.checked_duration_since(Instant::now()).filter(|it| !it.is_zero());
            answer.get_ref().set_read_timeout(Some(left.ok_or(ErrorKind::TimedOut)?))?;
        }
        head.push(*answer.fill_buf()?.first().ok_or(ErrorKind::UnexpectedEof)?);
        answer.consume(1);
    }
    Ok(head)
}

/// Refuses a response that is not a stream. Otherwise returns whether its body is chunked.
fn check_head(head: &[u8], url: &StreamUrl) -> Result<bool, Problem> {
    let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
    let mut response = httparse::Response::new(&mut headers);
    let parsed = httparse::ParserConfig::default()
        .allow_spaces_after_header_name_in_responses(true)
        .allow_multiple_spaces_in_response_status_delimiters(true)
        .ignore_invalid_headers_in_responses(true)
        .parse_response(&mut response, head);
    let Some(status) = response.code.filter(|_| parsed.is_ok_and(|it| it.is_complete())) else {
        return Err("does not answer in HTTP; check the port".to_owned());
    };
    let header = |name: &str| {
        let found = response.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name));
        let value = String::from_utf8_lossy(found.map_or(&[], |header| header.value));
        value.replace(char::is_control, " ")
    };
    let content_type = header("content-type").to_ascii_lowercase();
    let media_type = content_type.split(';').next().unwrap_or_default().trim();
    // ffmpeg's stream is application/octet-stream, so only types that cannot be a stream are
    // refused.
    let is_page = media_type.starts_with("text/") || media_type.ends_with("json");
    let is_snapshot = media_type.starts_with("image/") && !header("content-length").is_empty();
    Err(match status {
        200 if is_page => {
            format!("is a page ({media_type:.40}) and not a stream; {STREAM_URL_HINT}")
        }
        200 if is_snapshot => format!("is a single picture and not a stream; {STREAM_URL_HINT}"),
        200 => return Ok(header("transfer-encoding").to_ascii_lowercase().contains("chunked")),
        300..=399 => format!(
            "redirects to {:.200} (HTTP {status}); {STREAM_URL_HINT}",
            hide_passwords(&header("location"))
        ),
        401 if header("www-authenticate").to_ascii_lowercase().starts_with("digest") => {
            "wants digest authentication (HTTP 401); set the camera to basic authentication, or \
             let ffmpeg fetch the stream, with `kind = \"command\"`"
                .to_owned()
        }
        401 | 403 if url.login.is_some() => {
            format!("refuses the user name or the password (HTTP {status}); check them in `url`")
        }
        401 | 403 => format!(
            "wants a user name and a password (HTTP {status}); write `url` as \
             \"http://USER:PASSWORD@{}/...\"",
            url.authority()
        ),
        404 => format!("is not found (HTTP 404); {STREAM_URL_HINT}"),
        _ => format!("answers with HTTP {status}; check that it plays in a browser"),
    })
}
