//! A camera's frame in the format in which it arrived. It is decoded only as far as is needed.

use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

use image::{Rgb, RgbImage};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::BenchError;

const START_OF_IMAGE: [u8; 2] = [0xFF, 0xD8];
const END_OF_IMAGE: [u8; 2] = [0xFF, 0xD9];
/// The APP0 segment that marks a frame as Motion JPEG. Webcams leave the Huffman tables out of
/// their frames, and the decoder assumes the standard tables only if a frame has this segment, so
/// it is added to every frame.
const MOTION_JPEG_MARK: &[u8] = b"\xFF\xE0\x00\x08AVI1\0\0";

/// The marker of a baseline frame's header.
const START_OF_FRAME: u8 = 0xC0;
/// The offset of the height from the start of a frame's header.
const HEIGHT_IN_FRAME: usize = 5;
/// The offset of the count of colour components from the start of a frame's header.
const COMPONENTS_IN_FRAME: usize = 9;
/// The offset of the count of colour components from the start of a scan's header.
const COMPONENTS_IN_SCAN: usize = 4;
const START_OF_SCAN: u8 = 0xDA;
/// Padding for the end of a frame. It is longer than the decoder reads beyond the last pixel.
const READ_AHEAD: [u8; 16] = [0; 16];
/// The height of the tallest block of pixels that JPEG codes as one unit.
const BLOCK_ROWS: u32 = 16;

/// One time-stamped frame from a camera. Clones share the frame's bytes, so cloning is cheap.
#[derive(Clone, Debug)]
pub struct Shot {
    /// The middle of the exposure on the bench's clock. It may be off by a delay that is the same
    /// for all of a camera's frames.
    pub time: Duration,
    size: (u32, u32),
    data: Arc<FrameData>,
    /// A frame that several readers share is decoded into this cache, for as long as it exists.
    cache: Option<Weak<DecodeCache>>,
}

/// A frame in the camera's own format. A V4L2 camera hands over its whole buffer, so the bytes may
/// run on past the end of the frame.
#[derive(Debug)]
enum FrameData {
    Rgb(RgbImage),
    Yuyv(Vec<u8>),
    Mjpeg(Vec<u8>),
}

/// The results of decoding one whole frame.
#[derive(Default)]
pub(crate) struct DecodeCache {
    colour: OnceLock<Result<RgbImage, String>>,
    luma: OnceLock<Result<Vec<u8>, String>>,
}

/// A frame's pixels, in whichever format takes the least work to produce.
#[derive(Clone, Debug)]
pub enum Pixels<'a> {
    /// Red, green and blue.
    Rgb(&'a RgbImage),
    /// YUYV 4:2:2, with two bytes for each pixel.
    Yuyv(&'a [u8]),
    /// One byte of luma for each pixel. Rows below those that were asked for may be left out.
    Grey(Vec<u8>),
}

impl Shot {
    /// A frame that is already decoded.
    pub fn rgb(time: Duration, picture: RgbImage) -> Self {
        Self::new(time, picture.dimensions(), FrameData::Rgb(picture))
    }

    /// An uncompressed YUYV frame. `size` is its width and height in pixels.
    pub fn yuyv(time: Duration, size: (u32, u32), bytes: Vec<u8>) -> Self {
        Self::new(time, size, FrameData::Yuyv(bytes))
    }

    /// A JPEG frame. `size` is its width and height in pixels.
    pub fn mjpeg(time: Duration, size: (u32, u32), bytes: Vec<u8>) -> Self {
        Self::new(time, size, FrameData::Mjpeg(bytes))
    }

    fn new(time: Duration, size: (u32, u32), data: FrameData) -> Self {
        Self { time, size, data: Arc::new(data), cache: None }
    }

    /// The frame's width and height in pixels.
    pub fn dimensions(&self) -> (u32, u32) {
        self.size
    }

    /// Decodes the whole frame, in colour.
    pub fn picture(&self) -> Result<RgbImage, BenchError> {
        let picture = match (self.cache(), &*self.data) {
            (Some(cache), FrameData::Yuyv(_) | FrameData::Mjpeg(_)) => {
                cache.colour.get_or_init(|| self.decoded()).clone()
            }
            (None, _) | (_, FrameData::Rgb(_)) => self.decoded(),
        };
        picture.map_err(broken)
    }

    /// Decodes just enough to give the brightness of at least the top `rows` rows.
    pub fn pixels(&self, rows: u32) -> Result<Pixels<'_>, BenchError> {
        Ok(match &*self.data {
            FrameData::Rgb(picture) => Pixels::Rgb(picture),
            FrameData::Yuyv(bytes) => Pixels::Yuyv(bytes),
            FrameData::Mjpeg(bytes) => Pixels::Grey(self.luma(bytes, rows).map_err(broken)?),
        })
    }

    fn luma(&self, jpeg: &[u8], rows: u32) -> Result<Vec<u8>, String> {
        let (width, height) = self.size;
        let rows = rows.min(height).next_multiple_of(BLOCK_ROWS);
        let decode = |rows| decode_jpeg(jpeg, self.size, rows, ColorSpace::Luma);
        // Readers want different rows, so the cache holds them all. If the whole frame does not
        // decode, the damage may still lie below the rows that this reader wants.
        if let Some(cache) = self.cache()
            && let Ok(whole) = cache.luma.get_or_init(|| decode(height))
        {
            return Ok(whole.get(..rows as usize * width as usize).unwrap_or(whole).to_vec());
        }
        decode(rows)
    }

    fn cache(&self) -> Option<Arc<DecodeCache>> {
        self.cache.as_ref()?.upgrade()
    }

    /// A clone that decodes into `cache`, as its own clones will.
    pub(crate) fn with_decode_cache(&self, cache: &Arc<DecodeCache>) -> Self {
        Self { cache: Some(Arc::downgrade(cache)), ..self.clone() }
    }

    /// The memory that the frame takes in the camera's own format.
    pub(crate) fn size_in_bytes(&self) -> usize {
        match &*self.data {
            FrameData::Rgb(picture) => picture.as_raw().len(),
            FrameData::Yuyv(bytes) | FrameData::Mjpeg(bytes) => bytes.len(),
        }
    }

    /// Checks that the whole frame can be decoded. For a JPEG it decodes only the luma, to save
    /// time.
    pub(crate) fn verify(&self) -> Result<(), String> {
        match &*self.data {
            FrameData::Mjpeg(bytes) => {
                decode_jpeg(bytes, self.size, self.size.1, ColorSpace::Luma).map(drop)
            }
            FrameData::Rgb(_) | FrameData::Yuyv(_) => self.decoded().map(drop),
        }
    }

    /// Decodes the whole frame in colour. The error says only what is wrong with the frame.
    pub(crate) fn decoded(&self) -> Result<RgbImage, String> {
        match &*self.data {
            FrameData::Rgb(picture) => Ok(picture.clone()),
            FrameData::Yuyv(bytes) => {
                from_yuyv(bytes, self.size).ok_or("a frame is too short".into())
            }
            FrameData::Mjpeg(bytes) => from_mjpeg(bytes, self.size),
        }
    }
}

fn broken(problem: String) -> BenchError {
    BenchError::new("camera", format!("it sends broken frames: {problem}; try another `format`"))
}

/// Converts to RGB by BT.601 with luma from 16 to 235, which is V4L2's default. Returns `None` if
/// there are too few bytes.
fn from_yuyv(bytes: &[u8], (width, height): (u32, u32)) -> Option<RgbImage> {
    let pixels = width as usize * height as usize;
    let bytes = bytes.get(..pixels.next_multiple_of(2) * 2)?;
    let mut picture = RgbImage::new(width, height);
    let samples = bytes.as_chunks().0.iter().flat_map(|&[y0, u, y1, v]| [[y0, u, v], [y1, u, v]]);
    for (pixel, [y, u, v]) in picture.pixels_mut().zip(samples) {
        let (y, u, v) = (1.164 * (f32::from(y) - 16.0), f32::from(u) - 128.0, f32::from(v) - 128.0);
        let colour = [y + 1.596 * v, y - 0.392 * u - 0.813 * v, y + 2.017 * u];
        *pixel = Rgb(colour.map(|level| (level + 0.5) as u8));
    }
    Some(picture)
}

fn from_mjpeg(bytes: &[u8], (width, height): (u32, u32)) -> Result<RgbImage, String> {
    let pixels = decode_jpeg(bytes, (width, height), height, ColorSpace::RGB)?;
    RgbImage::from_raw(width, height, pixels).ok_or("a frame is too small".into())
}

/// Decodes the top `rows` rows of a JPEG. It is strict, because a lenient decoder paints the rest
/// of a broken frame grey.
fn decode_jpeg(
    bytes: &[u8],
    (width, height): (u32, u32),
    rows: u32,
    colours: ColorSpace,
) -> Result<Vec<u8>, String> {
    let rest = bytes.strip_prefix(&START_OF_IMAGE).ok_or("a frame is not a JPEG")?;
    let end = rest
        .windows(2)
        .rposition(|marker| marker == END_OF_IMAGE)
        .ok_or("a frame has no end marker")?;
    let mut marked = [&START_OF_IMAGE[..], MOTION_JPEG_MARK, &rest[..end + 2]].concat();
    // The decoder makes up whatever pixels are missing at an end marker, but complains if the data
    // just runs out. It needs the marker only where several scans follow each other.
    if has_one_scan(&marked) {
        marked.truncate(marked.len() - END_OF_IMAGE.len());
        marked.extend(READ_AHEAD);
    }
    // Blocks are coded from the top down, so a frame that claims fewer rows costs less.
    if let Some(field) =
        height_field(&mut marked).filter(|it| u32::from(u16::from_be_bytes(**it)) == height)
    {
        *field = (rows.min(height) as u16).to_be_bytes();
    }
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(width as usize)
        .set_max_height(height as usize)
        .jpeg_set_out_colorspace(colours);
    let pixels = JpegDecoder::new_with_options(ZCursor::new(marked), options).decode();
    pixels.map_err(|error| error.to_string())
}

fn height_field(jpeg: &mut [u8]) -> Option<&mut [u8; 2]> {
    let header = segment(jpeg, START_OF_FRAME)?;
    jpeg.get_mut(header + HEIGHT_IN_FRAME..)?.first_chunk_mut()
}

fn has_one_scan(jpeg: &[u8]) -> bool {
    let components = |marker, offset| jpeg.get(segment(jpeg, marker)? + offset);
    let in_frame = components(START_OF_FRAME, COMPONENTS_IN_FRAME);
    in_frame.is_some() && in_frame == components(START_OF_SCAN, COMPONENTS_IN_SCAN)
}

/// The offset of the first segment that has the marker `wanted`.
fn segment(jpeg: &[u8], wanted: u8) -> Option<usize> {
    let mut at = START_OF_IMAGE.len();
    loop {
        match *jpeg.get(at..)?.first_chunk()? {
            [0xFF, marker, _, _] if marker == wanted => return Some(at),
            [0xFF, _, high, low] => at += 2 + usize::from(u16::from_be_bytes([high, low])),
            _ => return None,
        }
    }
}

#[cfg(test)]
mod tests {
    use image::codecs::jpeg::JpegEncoder;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const SIZE: (u32, u32) = (128, 96);

    /// A picture, and its JPEG as a webcam would send it, with no Huffman tables.
    fn motion_jpeg() -> (RgbImage, Vec<u8>) {
        let picture = RgbImage::from_fn(SIZE.0, SIZE.1, |x, y| Rgb([x as u8 * 2, y as u8 * 2, 90]));
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, 95).encode_image(&picture).unwrap();
        let length = jpeg.len();
        while let Some(at) = jpeg.windows(2).position(|marker| marker == [0xFF, 0xC4]) {
            jpeg.drain(at..at + 2 + usize::from(u16::from_be_bytes([jpeg[at + 2], jpeg[at + 3]])));
        }
        assert!(jpeg.len() < length);
        (picture, jpeg)
    }

    #[test]
    fn a_frame_with_no_tables_and_trailing_bytes_decodes() {
        let (picture, jpeg) = motion_jpeg();
        let decoded = from_mjpeg(&[&jpeg[..], &jpeg[300..], &[0; 999]].concat(), SIZE).unwrap();
        assert!(decoded.iter().zip(picture.iter()).all(|(a, b)| a.abs_diff(*b) < 8));
    }

    #[test]
    fn the_top_rows_decode_alone() {
        let shot = Shot::mjpeg(Duration::ZERO, SIZE, motion_jpeg().1);
        let [Pixels::Grey(top), Pixels::Grey(all)] =
            [40, 999].map(|rows| shot.pixels(rows).unwrap())
        else {
            panic!("not grey")
        };
        assert_eq!((top.len(), all.len()), (128 * 48, 128 * 96));
        assert!(all.starts_with(&top));
    }

    #[test]
    fn a_shared_frame_is_decoded_into_its_cache_and_gives_the_same_pixels() {
        let grey = |shot: &Shot, rows| match shot.pixels(rows) {
            Ok(Pixels::Grey(luma)) => Some(luma),
            _ => None,
        };
        let (_, jpeg) = motion_jpeg();
        let cut_short = [&jpeg[..jpeg.len() * 3 / 4], &END_OF_IMAGE].concat();
        for bytes in [jpeg, cut_short] {
            let (plain, cache) = (Shot::mjpeg(Duration::ZERO, SIZE, bytes), Arc::default());
            let shared = plain.with_decode_cache(&cache);
            assert!(grey(&shared, 16).is_some());
            for rows in [16, 40, 999] {
                assert_eq!(grey(&shared, rows), grey(&plain, rows));
            }
            assert_eq!(shared.picture().ok(), plain.picture().ok());
            assert!(cache.luma.get().is_some() && cache.colour.get().is_some());
            drop(cache);
            assert_eq!(grey(&shared, 16), grey(&plain, 16));
        }
    }

    #[test]
    fn a_frame_that_ends_early_is_refused() {
        let (_, jpeg) = motion_jpeg();
        let half = &jpeg[..jpeg.len() / 2];
        for tail in [&[][..], &[0; 99_999], &END_OF_IMAGE] {
            assert!(from_mjpeg(&[half, tail].concat(), SIZE).is_err(), "{}", tail.len());
        }
    }

    #[test]
    fn yuyv_gives_the_colour_bars_of_bt_601() {
        let bars = [235, 128, 16, 128, 81, 90, 81, 240, 41, 240, 41, 110, 0xEE];
        let picture = from_yuyv(&bars, (6, 1)).unwrap();
        let expected = [[255; 3], [0; 3], [255, 0, 0], [255, 0, 0], [0, 0, 255], [0, 0, 255]];
        assert!(
            picture.iter().zip(expected.concat()).all(|(a, b)| a.abs_diff(b) <= 1),
            "{picture:?}"
        );
        assert!(from_yuyv(&bars, (8, 1)).is_none());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_damaged_frame_never_panics(place: prop::sample::Index, byte: u8) {
            let (_, mut jpeg) = motion_jpeg();
            *place.get_mut(&mut jpeg) = byte;
            _ = Shot::mjpeg(Duration::ZERO, SIZE, jpeg.clone()).pixels(40);
            prop_assert!(from_mjpeg(&jpeg, SIZE).ok().is_none_or(|picture| picture.dimensions() == SIZE));
        }
    }
}
