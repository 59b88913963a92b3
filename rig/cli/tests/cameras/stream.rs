//! Tests MJPEG over HTTP, from both working and faulty servers.

use std::io::{self, Read, Write};
use std::net::TcpListener;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::desk::{Desk, Ran};
use crate::server::{STREAM_HEAD, jpeg, part, serve};
use crate::{bench_file, failure, open};

const PERIOD: Duration = Duration::from_millis(20);

fn camera(address: &str) -> String {
    format!("kind = 'stream'\nurl = 'http://{address}/video'")
}

/// The `[camera]` keys for a new server that sends `bytes` and then hangs up.
fn sending(bytes: Vec<u8>) -> String {
    camera(&serve(move |_, client| client.write_all(&bytes)))
}

/// The grey level of each frame that the camera delivers, to the nearest ten.
fn levels(camera: &str) -> Vec<u8> {
    let (mut camera, mut after) = (open(camera).unwrap().camera.unwrap(), Duration::ZERO);
    assert!(camera.has_unknown_delay());
    let shots = std::iter::from_fn(|| {
        let shot = camera.film(after).ok()?.unwrap();
        assert!(shot.time > after);
        after = shot.time;
        assert_eq!(camera.capture(shot.time).unwrap(), shot.picture().unwrap());
        Some((shot.picture().unwrap()[(4, 4)][0] + 5) / 10 * 10)
    });
    shots.collect()
}

#[test]
fn every_frame_comes_out_of_each_kind_of_server() {
    let dialects = [
        // This is what mjpg-streamer and ustreamer send.
        (
            "HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=boundarydonotcross\r\n\r\n",
            "\r\n--boundarydonotcross\r\nContent-Type: image/jpeg\r\nX-Timestamp: 17.000001\r\n\r\n",
        ),
        // This is what ffmpeg sends.
        (
            "HTTP/1.1 200 OK\r\nContent-Type: application/octet-stream\r\nTransfer-Encoding: chunked\r\n\r\n",
            "\r\n--ffmpeg\r\nContent-type: image/jpeg\r\n\r\n",
        ),
        (
            "HTTP/1.1 200\ncontent-type : Multipart/X-Mixed-Replace; boundary=\"--a b\"\ntransfer-encoding: Chunked\n\n",
            "--a b\ncontent-length: 12\n\n",
        ),
    ];
    for (head, headers) in dialects {
        let parts = [10, 20, 30].map(|level| [headers.as_bytes(), &jpeg(128, level)].concat());
        let mut body = parts.concat();
        if head.contains("hunked") {
            let chunk = |bytes: &[u8]| {
                [format!("{:X};a=b\r\n", bytes.len()).as_bytes(), bytes, b"\r\n"].concat()
            };
            body = body.chunks(1001).chain([&[][..]]).flat_map(chunk).collect();
        }
        assert_eq!(levels(&sending([head.as_bytes(), &body].concat())), [10, 20, 30], "{head}");
    }
}

#[test]
fn progressive_subsampled_and_restarted_frames_decode() {
    use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
    let mut stream = STREAM_HEAD.to_vec();
    for (level, sampling, is_progressive, restart_interval) in [
        (10, SamplingFactor::R_4_2_0, false, 0),
        (20, SamplingFactor::R_4_2_2, false, 8),
        (30, SamplingFactor::R_4_2_0, false, 5),
        (40, SamplingFactor::R_4_4_4, true, 0),
    ] {
        let mut frame = Vec::new();
        let mut encoder = Encoder::new(&mut frame, 90);
        encoder.set_sampling_factor(sampling);
        encoder.set_progressive(is_progressive);
        encoder.set_restart_interval(restart_interval);
        encoder.encode(&[level; 128 * 96 * 3], 128, 96, ColorType::Rgb).unwrap();
        stream.extend(part(&frame));
    }
    assert_eq!(levels(&sending(stream)), [10, 20, 30, 40]);
}

#[test]
fn an_occasional_broken_frame_is_skipped() {
    let whole = jpeg(128, 90);
    let (half, end) = (&whole[..whole.len() / 2], &whole[whole.len() - 200..]);
    let broken =
        [half, &[half, b"\xFF\xD9"].concat(), &[half, end].concat(), b"busy", &jpeg(64, 90)];
    let frames =
        (1..).zip(broken).map(|(n, broken)| [part(&jpeg(128, n * 10)), part(broken)].concat());
    let stream =
        [STREAM_HEAD, &frames.collect::<Vec<_>>().concat(), &part(&jpeg(128, 60))].concat();
    assert_eq!(levels(&sending(stream)), [10, 20, 30, 40, 50, 60]);
}

#[test]
fn a_response_that_is_not_a_stream_is_explained() {
    let frame = jpeg(128, 10);
    let head = |text: &str| format!("HTTP/1.1 {text}\r\n\r\n").into_bytes();
    let resized = [STREAM_HEAD, &part(&frame), &part(&jpeg(64, 10)).repeat(9)].concat();
    for (answer, words) in [
        (head("200 OK\r\nContent-Type: text/html"), "is a page (text/html)"),
        (head("200 OK\r\nContent-Type: image/jpeg\r\nContent-Length: 9"), "a single picture"),
        (head("302 Found\r\nLocation: /stream"), "redirects to /stream"),
        (head("401 Unauthorized"), "wants a user name and a password"),
        (head("401 Unauthorized\r\nWWW-Authenticate: Digest realm=a"), "digest"),
        (head("404 Not Found"), "is not found"),
        (head("503 Busy"), "HTTP 503"),
        (
            [head("200 OK\r\nTransfer-Encoding: chunked"), frame.clone()].concat(),
            "chunk has no size",
        ),
        (b"SSH-2.0-OpenSSH\r\n".to_vec(), "does not answer in HTTP"),
        (Vec::new(), "hangs up"),
        ([STREAM_HEAD, &part(&frame)].concat(), "has ended"),
        (resized, "from 128x96 to 64x96"),
    ] {
        let error = failure(&sending(answer));
        assert!(error.contains(words) && error.contains("http://127.0.0.1"), "{words}: {error}");
    }
    // The client's end of a connection has a port that is taken, and on which nothing listens.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let client = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let error = failure(&camera(&client.local_addr().unwrap().to_string()));
    assert!(error.contains("refuses the connection"), "{error}");
}

#[test]
fn a_stream_that_stalls_or_turns_to_garbage_is_an_error() {
    let frame = jpeg(128, 10);
    let stamped = [b"--frame\r\nX-Timestamp: 5.5\r\n\r\n", &frame[..]].concat();
    let undecodable = part(&[&frame[..frame.len() / 2], b"\xFF\xD9"].concat());
    // Each row has the first bytes to send, the bytes to repeat after them, and the expected error.
    let streams = [
        (part(&frame), Vec::new(), "no new frame for 3 s"),
        ([&part(&frame), &frame[..frame.len() / 2]].concat(), vec![0], "no new frame for 3 s"),
        (stamped.clone(), stamped, "no new frame for 3 s"),
        (part(&frame), vec![b'x'; 20_000], "no whole JPEG frame for 3 s"),
        (part(&frame), undecodable, "broken frames"),
    ];
    thread::scope(|scope| {
        for (first, repeated, words) in streams {
            let address = serve(move |_, client| {
                client.write_all(&[STREAM_HEAD, &first].concat())?;
                while !repeated.is_empty() {
                    client.write_all(&repeated)?;
                    thread::sleep(PERIOD);
                }
                client.read(&mut [0]).map(drop)
            });
            scope.spawn(move || {
                let error = failure(&camera(&address));
                assert!(error.contains(words), "{words}: {error}");
            });
        }
    });
}

#[test]
fn closing_the_bench_hangs_up_on_a_stalled_stream() {
    let (hung_up, heard) = mpsc::channel();
    let address = serve(move |_, client| {
        client.write_all(&[STREAM_HEAD, &part(&jpeg(128, 10))].concat())?;
        let _ = client.read(&mut [0]);
        hung_up.send(()).map_err(io::Error::other)
    });
    drop(open(&camera(&address)).unwrap());
    heard.recv_timeout(Duration::from_secs(60)).unwrap();
}

#[test]
fn a_password_is_sent_only_to_the_camera_and_is_never_printed() {
    let desk = Desk::new();
    let proxy = TcpListener::bind("127.0.0.1:0").unwrap();
    for (password, status) in [("open%20sesame", 0), ("sesame", 3)] {
        let address = serve(|request, client| {
            // This user name and password are the example in RFC 7617.
            let is_known = request.contains("Authorization: Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==");
            match is_known && request.starts_with("GET /video?key=sesame HTTP/1.1") {
                true => client.write_all(&[STREAM_HEAD, &part(&jpeg(128, 10))].concat()),
                false => client.write_all(b"HTTP/1.1 401 Unauthorized\r\n\r\n"),
            }
        });
        let url = format!("url = 'http://Aladdin:{password}@{address}/video?key=sesame'");
        desk.write("bench.toml", bench_file(&format!("kind = 'stream'\n{url}")));
        let mut doctor = desk.command("doctor --bench bench.toml");
        for name in ["http_proxy", "HTTP_PROXY", "ALL_PROXY"] {
            doctor.env(name, format!("http://{}", proxy.local_addr().unwrap()));
        }
        let ran = Ran::of(doctor.spawn().unwrap());
        assert_eq!(ran.status, status, "{}{}", ran.out, ran.err);
        assert!(ran.out.contains(&address) && !ran.out.contains("sesame"), "{}", ran.out);
    }
    desk.write("bench.toml", bench_file("kind = 'stream'\nurl = 'https://me:sesame@127.0.0.1/'"));
    let ran = desk.lcdrig("doctor --bench bench.toml");
    ran.refused(2, &["https://me:******@"]);
    assert!(!ran.err.contains("sesame"), "{}", ran.err);
}
