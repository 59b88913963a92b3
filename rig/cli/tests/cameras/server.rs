//! A camera's web server on the loopback interface, which sends whatever a test tells it to.

use std::io::{self, BufRead, BufReader};
use std::net::{TcpListener, TcpStream};
use std::thread;

use image::codecs::jpeg::JpegEncoder;
use image::{Rgb, RgbImage};

pub(crate) const STREAM_HEAD: &[u8] =
    b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=frame\r\n\r\n";

/// Starts a server that passes one request's text and socket to `answer`. Returns its address.
pub(crate) fn serve(
    answer: impl FnOnce(&str, &mut TcpStream) -> io::Result<()> + Send + 'static,
) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        let mut client = listener.accept()?.0;
        let lines = BufReader::new(&client).lines().map_while(Result::ok);
        let request: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
        answer(&request.join("\n"), &mut client)
    });
    address
}

/// A JPEG of a textured picture, whose top left corner has the grey `level`.
pub(crate) fn jpeg(width: u32, level: u8) -> Vec<u8> {
    let picture = RgbImage::from_fn(width, 96, |x, y| match x.max(y) {
        ..16 => Rgb([level; 3]),
        _ => Rgb([(x * y) as u8; 3]),
    });
    let mut bytes = Vec::new();
    JpegEncoder::new_with_quality(&mut bytes, 95).encode_image(&picture).unwrap();
    bytes
}

/// Wraps a frame as one part of a multipart stream.
pub(crate) fn part(frame: &[u8]) -> Vec<u8> {
    let headers = format!("--frame\r\nContent-Length: {}\r\n\r\n", frame.len());
    [headers.as_bytes(), frame, b"\r\n"].concat()
}
