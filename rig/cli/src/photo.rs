//! What `read` and `check` share: one photograph, and the overlay that is drawn on it.

use std::path::PathBuf;

use image::{ImageFormat, RgbImage};
use lcdrig_input::InputError;
use lcdrig_vision::{Corners, Display, PhotoReading, find_and_read, load_picture, read_photo};

use crate::status::{Failure, unwritable};

#[derive(clap::Args)]
pub(crate) struct PhotoArgs {
    /// A JPEG, PNG, BMP or WebP file
    pub photo: PathBuf,
    /// Where the display is not found by itself: the outer corners of its dots, in pixels,
    /// clockwise from the top left
    #[arg(long, value_name = "X,Y,X,Y,X,Y,X,Y", allow_hyphen_values = true)]
    pub corners: Option<Corners>,
    /// Write the photograph to this PNG, JPEG, BMP or WebP file, with what was seen drawn on it
    #[arg(long, value_name = "FILE")]
    pub overlay: Option<PathBuf>,
}

impl PhotoArgs {
    pub(crate) fn load(&self) -> Result<RgbImage, InputError> {
        load_picture(&self.photo)
    }

    /// With no reference pictures.
    pub(crate) fn read(
        &self,
        picture: &RgbImage,
        display: Option<Display>,
    ) -> Result<PhotoReading, Failure> {
        let (width, height) = picture.dimensions();
        let reading = match (self.corners, display) {
            (None, _) => find_and_read(picture, display)?,
            (Some(_), None) => {
                let error =
                    InputError::new("corners do not say how many characters lie between them");
                return Err(error.with_help("add `--module` or `--size`").into());
            }
            (Some(corners), Some(display)) if corners.fit_in(width, height) => {
                read_photo(picture, display, corners)?
            }
            (Some(_), Some(_)) => {
                let name = self.photo.display();
                let problem = format!("the corners lie outside {name}, which is {width}x{height}");
                let mend = "give them in pixels of the picture, turned upright";
                return Err(InputError::new(problem).with_help(mend).into());
            }
        };
        self.save_overlay(&[], || reading.overlay(picture))?;
        Ok(reading)
    }

    /// If one was asked for. `others` are further pictures that must not be lost to it.
    pub(crate) fn save_overlay(
        &self,
        others: &[&PathBuf],
        overlay: impl FnOnce() -> RgbImage,
    ) -> Result<(), InputError> {
        let Some(path) = &self.overlay else { return Ok(()) };
        let is_same = |input: &&PathBuf| {
            path.canonicalize().is_ok_and(|path| input.canonicalize().is_ok_and(|it| it == path))
        };
        if others.iter().chain([&&self.photo]).any(is_same) {
            let error = InputError::new(format!("the overlay would replace {}", path.display()));
            return Err(error.with_help("give `--overlay` another name"));
        }
        let format = ImageFormat::from_path(path).ok().filter(ImageFormat::writing_enabled);
        let format = format.ok_or_else(|| {
            InputError::new(format!("{} is not named as a picture", path.display()))
                .with_help("end the overlay's name with .png, .jpg, .bmp or .webp")
        })?;
        overlay().save_with_format(path, format).map_err(|cause| unwritable(path, &cause))
    }
}

/// To a tenth of a pixel.
pub(crate) fn rounded_corners(reading: &PhotoReading) -> [[f64; 2]; 4] {
    reading.corners().map(|corner| corner.map(|at| (f64::from(at) * 10.0).round() / 10.0))
}
