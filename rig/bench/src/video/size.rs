//! The largest frame that is decoded.

/// An 8K frame has 33.
const MOST_MEGAPIXELS: u64 = 40;

pub(super) fn check_size((width, height): (u32, u32)) -> Result<(), String> {
    if (1..=MOST_MEGAPIXELS * 1_000_000).contains(&(u64::from(width) * u64::from(height))) {
        return Ok(());
    }
    Err(format!("its frames are {width}x{height}, and the limit is {MOST_MEGAPIXELS} megapixels"))
}
