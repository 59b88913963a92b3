//! Limits the size of a video's frames, so that a bad file cannot use up the memory.

/// The largest frame that is decoded, in megapixels. It allows 8K video, whose frames have 33.
const MAX_MEGAPIXELS: u64 = 40;

pub(super) fn check_size((width, height): (u32, u32)) -> Result<(), String> {
    if (1..=MAX_MEGAPIXELS * 1_000_000).contains(&(u64::from(width) * u64::from(height))) {
        return Ok(());
    }
    Err(format!("its frames are {width}x{height}, and the limit is {MAX_MEGAPIXELS} megapixels"))
}
