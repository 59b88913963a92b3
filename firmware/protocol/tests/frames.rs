//! Tests that the frame decoder copes with noise, and with lost, added and changed bytes.
#![cfg(test)]

use lcdrig_protocol::frame::{self, Decoder, FrameError, MAX_FRAME, Tag};
use lcdrig_protocol::message::{ListBuilder, MAX_LIST, MAX_OPS, Request, Response};
use lcdrig_protocol::{I2cBytes, Op, Register, Reply};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

type Batch = (Tag, Vec<Op>);

fn batch() -> impl Strategy<Value = Batch> {
    let op = prop_oneof![
        any::<u32>().prop_map(|micros| Op::Wait { micros }),
        any::<u8>().prop_map(|byte| Op::Write(Register::Data, byte)),
        Just(Op::Write(Register::Instruction, 0)),
        vec(any::<u8>(), 0..=32).prop_map(|bytes| {
            Op::I2cWrite {
                hertz: 100_000,
                address: 0x3E,
                bytes: I2cBytes::from_slice(&bytes).unwrap(),
            }
        }),
    ];
    (any::<(u32, u32)>().prop_map(|(session, sequence)| Tag { session, sequence }), vec(op, 0..100))
}

fn encoded((tag, ops): &Batch) -> Vec<u8> {
    let mut list = ListBuilder::default();
    assert!(ops.iter().all(|op| list.push(op)));
    frame::encode(*tag, &Request::Batch(list.list()), &mut [0; MAX_FRAME]).unwrap().to_vec()
}

/// Decodes every frame in a stream. A request other than a batch gives an empty list of operations.
fn decoded(stream: &[u8]) -> Vec<Result<Batch, FrameError>> {
    let (mut decoder, mut found) = (Decoder::default(), vec![]);
    for &byte in stream {
        found.extend(decoder.push(byte).map(|frame| match frame? {
            (tag, Request::Batch(list)) => Ok((tag, list.items().flatten().collect())),
            (tag, _) => Ok((tag, vec![])),
        }));
    }
    found
}

/// Wraps any content in a frame with a correct checksum.
fn framed(content: &[u8]) -> Vec<u8> {
    let sum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(content);
    let mut frame = vec![0; 2 * content.len() + 16];
    let length = cobs::encode(&[content, &sum.to_le_bytes()].concat(), &mut frame[1..]);
    frame[..length + 2].to_vec()
}

#[test]
fn the_encoding_of_version_one_does_not_change() {
    let ops = vec![Op::Write(Register::Data, b'A'), Op::Wait { micros: 300 }, Op::Release];
    let content = [1, 7, 2, 5, 7, 3, 1, b'A', 0, 0xAC, 0x02, 12];
    assert_eq!(encoded(&(Tag { session: 7, sequence: 2 }, ops)), framed(&content));
}

#[test]
fn another_version_and_an_unknown_request_are_distinguished_from_noise() {
    assert_eq!(decoded(&framed(&[2, 7, 2, 0])), [Err(FrameError::Version(2))]);
    for content in [&[1, 7, 2, 99][..], &[1, 7, 2, 0, 0]] {
        assert_eq!(
            decoded(&framed(content)),
            [Err(FrameError::Unknown(Tag { session: 7, sequence: 2 }))]
        );
    }
}

#[test]
fn the_longest_messages_fit_in_a_frame() {
    let tag = Tag { session: u32::MAX, sequence: u32::MAX };
    let full = (tag, vec![Op::Strobe(0xFF); MAX_LIST / 2]);
    assert_eq!(decoded(&encoded(&full)), [Ok(full)]);
    let mut replies = ListBuilder::default();
    assert!((0..MAX_OPS).all(|_| replies.push(&Reply::Ready { busy_micros: u32::MAX })));
    assert!(frame::encode(tag, &Response::Replies(replies.list()), &mut [0; MAX_FRAME]).is_some());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_frame_arrives_after_any_noise_and_any_part_of_another(
        noise in prop_oneof![vec(any::<u8>(), 0..300), vec(1..=255_u8, MAX_FRAME - 4..MAX_FRAME + 4)],
        (before, cut) in (batch(), any::<Index>()),
        batch in batch(),
    ) {
        let before = encoded(&before);
        let stream = [&noise, &before[..cut.index(before.len() - 1)], &encoded(&batch)].concat();
        let whole: Vec<Batch> = decoded(&stream).into_iter().flatten().collect();
        prop_assert_eq!(whole, [batch]);
    }

    #[test]
    fn a_damaged_frame_never_reads_as_another(
        batch in batch(),
        edits in vec((any::<Index>(), 0..3_u8, 1..=255_u8), 1..5),
    ) {
        let mut frame = encoded(&batch);
        for (place, kind, byte) in edits {
            let at = place.index(frame.len());
            match kind {
                0 => frame[at] ^= byte,
                1 => _ = frame.remove(at),
                _ => frame.insert(at, byte - 1),
            }
        }
        frame.push(0);
        for result in decoded(&frame) {
            prop_assert!(result == Err(FrameError::Damaged) || result.as_ref() == Ok(&batch));
        }
    }

    #[test]
    fn any_content_with_a_correct_checksum_gives_one_result(
        kind in 0..13_u8,
        rest in vec(prop_oneof![0..14_u8, any::<u8>()], 0..40),
    ) {
        let frame = framed(&[&[1, 7, 2, kind], &rest[..]].concat());
        prop_assert!(matches!(decoded(&frame)[..], [Ok(_) | Err(FrameError::Unknown(_))]));
        let mut decoder = Decoder::default();
        let responses = frame.iter().filter(|&&byte| decoder.push::<Response>(byte).is_some());
        prop_assert_eq!(responses.count(), 1);
    }

    #[test]
    fn a_buffer_that_is_too_short_gives_no_frame(tag in any::<u32>(), room in 0..24_usize) {
        let tag = Tag { session: tag, sequence: 0 };
        let needed = frame::encode(tag, &Request::Pwm(256), &mut [0; 24]).unwrap().len();
        prop_assert_eq!(frame::encode(tag, &Request::Pwm(256), &mut vec![0; room]).is_some(), room >= needed);
    }
}
