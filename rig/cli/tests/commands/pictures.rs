//! `read` and `check`, on pictures that these tests draw without the simulator.

use image::codecs::jpeg::JpegEncoder;
use image::{ImageEncoder, Rgb, RgbImage};
use lcdrig_input::Source;
use lcdrig_lcd::{Dot, Emulator, Frame, Profile, Rom, Size, replay_trace};
use serde_json::json;

use crate::Desk;

const MODULE: &str = "--module WH0802A-YGK-CT";
const PIXELS_PER_MM: f64 = 12.0;
/// The margin around the dots, in millimetres.
const BORDER: f64 = 5.0;

fn profile() -> Profile {
    Profile::built_in("WH0802A-YGK-CT").unwrap()
}

fn hello() -> Frame {
    let trace = Source::new("", "cmd 38 0C\ndata 48 65 4C 4C 6F\ncmd C2\ndata 34 32 21");
    replay_trace(&trace, Emulator::new(&profile())).unwrap().frame()
}

/// The `--corners` flag for a picture from `drawn` or `painted`.
fn corners() -> String {
    let near = BORDER * PIXELS_PER_MM;
    let [right, bottom] =
        profile().geometry.active_area.map(|length| near + length * PIXELS_PER_MM);
    format!("--corners={near},{near},{right},{near},{right},{bottom},{near},{bottom}")
}

/// A picture of the frame on yellow-green glass.
fn drawn(frame: &Frame) -> RgbImage {
    painted(frame, [[170, 190, 90], [160, 180, 88], [40, 55, 40]])
}

/// A picture of the frame, with these colours for the background, the off dots and the on dots.
fn painted(frame: &Frame, [ground, idle, driven]: [[u8; 3]; 3]) -> RgbImage {
    let geometry = profile().geometry;
    let [width, height] =
        geometry.active_area.map(|length| ((length + 2.0 * BORDER) * PIXELS_PER_MM) as u32);
    let mut picture = RgbImage::from_pixel(width, height, Rgb(ground));
    for dot in frame.size().dots() {
        let [xs, ys] = [(0, dot.col, 5), (1, dot.row, 8)].map(|(axis, index, in_cell)| {
            let start = BORDER
                + (index / in_cell) as f64 * geometry.character_pitch[axis]
                + (index % in_cell) as f64 * geometry.dot_pitch[axis];
            let pixel = |at: f64| (at * PIXELS_PER_MM).round() as u32;
            pixel(start)..pixel(start + geometry.dot_size[axis])
        });
        for (x, y) in xs.flat_map(|x| ys.clone().map(move |y| (x, y))) {
            picture[(x, y)] = Rgb(if frame.get(dot) { driven } else { idle });
        }
    }
    image::imageops::blur(&picture, 1.0)
}

#[test]
fn a_sideways_phone_photo_reads_upright() {
    let desk = Desk::new();
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new(&mut file);
    // The Exif data is a TIFF header and one entry: Orientation = 6, rotate 90° clockwise.
    encoder
        .set_exif_metadata(
            b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0".to_vec(),
        )
        .unwrap();
    encoder.encode_image(&image::imageops::rotate270(&drawn(&hello()))).unwrap();
    desk.write("photo.png", file);
    for display in [MODULE, "--size 8x2"] {
        let result = desk.lcdrig(&format!("read photo.png {display} {} --json", corners())).json(0);
        assert_eq!(result["text"], json!(["HeLLo   ", "  42!   "]));
        assert_eq!(result["dots"], json!(hello().lines()));
    }
}

#[test]
fn the_display_and_its_size_are_found_in_each_format_and_either_way_up() {
    let (desk, upright) = (Desk::new(), drawn(&hello()));
    let turned = image::imageops::rotate180(&upright);
    for (name, picture) in
        [("a.jpg", &upright), ("a.png", &turned), ("a.bmp", &upright), ("a.webp", &turned)]
    {
        picture.save(desk.path(name)).unwrap();
        let result = desk.lcdrig(&format!("read {name} --json")).json(0);
        assert_eq!(
            json!([result["size"], result["dots"]]),
            json!(["8x2", hello().lines()]),
            "{name}"
        );
    }
    desk.lcdrig("read a.jpg --size 20x4").refused(3, &["has 8x2 characters"]);
}

#[test]
fn a_checkerboard_is_a_display_and_a_row_of_keys_is_not() {
    let (desk, size) = (Desk::new(), profile().size());
    let checkerboard = Frame::from_fn(size, |dot| (dot.row + dot.col) % 2 == 0);
    drawn(&checkerboard).save(desk.path("dots.png")).unwrap();
    let read = desk.lcdrig(&format!("read dots.png {MODULE} --json")).json(0);
    assert_eq!(read["dots"], json!(checkerboard.lines()));

    let is_key = |x, y| {
        (60..540).contains(&x) && (60..150).contains(&y) && x % 30 < 25 && (y - 60) % 45 < 40
    };
    let is_panel = |x, y| (30..565).contains(&x) && (42..163).contains(&y);
    let shade = |x, y| Rgb([if is_key(x, y) || !is_panel(x, y) { 40 } else { 200 }; 3]);
    image::imageops::blur(&RgbImage::from_fn(600, 200, shade), 1.0)
        .save(desk.path("keys.png"))
        .unwrap();
    desk.lcdrig("read keys.png").refused(3, &["no character display"]);
}

#[test]
fn an_overlay_is_drawn_but_never_over_the_photograph() {
    let (desk, picture) = (Desk::new(), drawn(&hello()));
    picture.save(desk.path("photo.png")).unwrap();
    desk.lcdrig("read photo.png --overlay seen.png --json").json(0);
    assert_ne!(image::open(desk.path("seen.png")).unwrap().into_rgb8(), picture);
    desk.lcdrig("read photo.png --overlay ./photo.png").refused(2, &["would replace"]);
    assert_eq!(image::open(desk.path("photo.png")).unwrap().into_rgb8(), picture);
}

#[test]
fn check_takes_text_and_sees_one_missing_dot() {
    let (desk, mut frame) = (Desk::new(), hello());
    let check = |text: &str| {
        let mut command = desk.command(&format!("check photo.png {MODULE} --json --text"));
        crate::desk::Ran::of(command.arg(text).spawn().unwrap())
    };
    drawn(&frame).save(desk.path("photo.png")).unwrap();
    assert_eq!(check("HeLLo\n  42!").json(0)["wrong"], json!([]));
    check("HeLLo\n  42!\nx").refused(2, &["does not fit"]);
    frame.set(Dot { row: 3, col: 2 }, false);
    drawn(&frame).save(desk.path("photo.png")).unwrap();
    assert_eq!(check("HeLLo\n  42!").json(1)["wrong"], json!([{ "row": 3, "col": 2 }]));
}

#[test]
fn strong_off_dots_do_not_invert_the_polarity() {
    let desk = Desk::new();
    let letter = Frame::from_fn(profile().size(), |dot| dot.col < 5 && hello().get(dot));
    painted(&letter, [[60, 90, 220], [30, 55, 190], [130, 160, 250]])
        .save(desk.path("photo.png"))
        .unwrap();
    let result = desk.lcdrig(&format!("read photo.png --size 8x2 {} --json", corners())).json(0);
    assert_eq!(result["dots"], json!(letter.lines()));
}

#[test]
fn one_odd_dot_shows_on_a_blank_and_on_a_fully_lit_display() {
    let desk = Desk::new();
    for driven in [false, true] {
        let mut frame = Frame::filled(profile().size(), driven);
        frame.set(Dot { row: 9, col: 17 }, !driven);
        drawn(&frame).save(desk.path("photo.png")).unwrap();
        let result = desk.lcdrig(&format!("read photo.png {MODULE} {} --json", corners())).json(0);
        assert_eq!(result["dots"], json!(frame.lines()));
    }
}

#[test]
fn check_finds_dots_that_are_faulty_in_the_references_too() {
    let desk = Desk::new();
    desk.write("frame.txt", hello().to_string());
    let frames =
        [Frame::filled(profile().size(), false), Frame::filled(profile().size(), true), hello()];
    for (wrong, status) in
        [(json!([]), 0), (json!([{ "row": 3, "col": 2 }, { "row": 15, "col": 39 }]), 1)]
    {
        for (name, mut frame) in
            ["blank.png", "lit.png", "photo.png"].into_iter().zip(frames.clone())
        {
            if status == 1 {
                frame.set(Dot { row: 3, col: 2 }, false);
                frame.set(Dot { row: 15, col: 39 }, true);
            }
            drawn(&frame).save(desk.path(name)).unwrap();
        }
        for guide in ["--blank blank.png --lit lit.png".to_owned(), corners()] {
            let check = format!("check photo.png {MODULE} --expect frame.txt {guide} --json");
            assert_eq!(desk.lcdrig(&check).json(status)["wrong"], wrong, "{guide}");
        }
    }
    let check =
        |guide: &str| desk.lcdrig(&format!("check photo.png {MODULE} --expect frame.txt {guide}"));
    check("--blank lit.png --lit blank.png").refused(3, &["swapped"]);
    check("--blank lit.png --lit lit.png").refused(3, &["no display changes"]);
}

#[test]
fn check_accepts_upside_down_text_but_not_upside_down_stripes() {
    let (desk, size) = (Desk::new(), profile().size());
    for (name, on) in [("blank.png", false), ("lit.png", true)] {
        drawn(&Frame::filled(size, on)).save(desk.path(name)).unwrap();
    }
    let stripes = Frame::from_fn(size, |dot| dot.row % 2 == 0);
    for (frame, flag, status) in [(hello(), "", 0), (hello(), " --upright", 1), (stripes, "", 1)] {
        desk.write("frame.txt", frame.to_string());
        drawn(&frame.turned()).save(desk.path("photo.png")).unwrap();
        let check = format!("check photo.png {MODULE} --expect frame.txt --blank blank.png");
        let result = desk.lcdrig(&format!("{check} --lit lit.png --json{flag}")).json(status);
        assert_eq!(result["upside_down"], status == 0);
    }
}

#[test]
fn a_poor_picture_of_a_good_unit_is_no_judgement() {
    let desk = Desk::new();
    desk.write("frame.txt", hello().to_string());
    for (name, driven) in [("blank.png", false), ("lit.png", true)] {
        drawn(&Frame::filled(profile().size(), driven)).save(desk.path(name)).unwrap();
    }
    let good = drawn(&hello());
    let altered = |change: &dyn Fn(u32, u32) -> Rgb<u8>| {
        RgbImage::from_fn(good.width(), good.height(), change)
    };
    for (problem, picture) in [
        ("moved", altered(&|x, y| good[(x.saturating_sub(7), y)])),
        (
            "shadow",
            altered(&|x, y| {
                Rgb(good[(x, y)].0.map(|level| if x > 300 { level / 2 } else { level }))
            }),
        ),
        (
            "glare",
            altered(&|x, y| {
                if x.abs_diff(110) + y.abs_diff(90) < 25 { Rgb([255; 3]) } else { good[(x, y)] }
            }),
        ),
        ("faded", painted(&hello(), [[170, 190, 90], [160, 180, 88], [100, 118, 64]])),
        ("blurred", image::imageops::blur(&good, 8.0)),
    ] {
        picture.save(desk.path("photo.png")).unwrap();
        let check =
            format!("check photo.png {MODULE} --expect frame.txt --blank blank.png --lit lit.png");
        assert_eq!(desk.lcdrig(&check).status, 3, "{problem}");
    }
}

#[test]
fn bad_pictures_and_corners_are_refused_with_the_reason() {
    let desk = Desk::new();
    RgbImage::from_pixel(500, 300, Rgb([90, 90, 90])).save(desk.path("wall.png")).unwrap();
    desk.write("notes.jpg", "not a picture");
    let read =
        |photo: &str, corners: &str| desk.lcdrig(&format!("read {photo} {MODULE} {corners}"));
    read("wall.png", &corners()).refused(3, &["no character display"]);
    desk.lcdrig("read wall.png").refused(3, &["no character display"]);
    read("notes.jpg", &corners()).refused(2, &["cannot decode notes.jpg"]);
    read("wall.png", "--corners=0,0,900,0,900,90,0,90").refused(2, &["500x300"]);
    read("wall.png", "--corners=0,0,0,90,90,90,90,0").refused(2, &["clockwise"]);
    read("wall.png", "--corners=0,0,9,0,9,4,0,4").refused(3, &["move the camera closer"]);
}

fn frame_of_text(size: Size, rom: &Rom, rows: [&str; 2]) -> Frame {
    let padded = rows.map(|row| format!("{row:0$}", size.columns())).concat();
    let codes = padded.chars().map(|character| Some(rom.encode(character).unwrap()));
    Frame::of_codes(size, rom, &Vec::from_iter(codes))
}

#[test]
fn letters_that_both_alphabets_have_follow_their_word() {
    let (desk, profile) = (Desk::new(), profile());
    // Each row is in one alphabet, except for the Latin "Set" and the C of a temperature.
    for rows in [
        ["ПРИВЕТ  ", "Скорость"],
        ["Set Вода", "Жар 25°C"],
        ["ТОК     ", "ЗАРЯД 3 "],
        ["TOP BOX ", "Case 3  "],
    ] {
        drawn(&frame_of_text(profile.size(), profile.rom, rows)).save(desk.path("a.png")).unwrap();
        assert_eq!(
            desk.lcdrig(&format!("read a.png {MODULE} --json")).json(0)["text"],
            json!(rows)
        );
    }
}

/// Draws a 16x2 OLED at 5 pixels a dot, with a bezel and a board in these colours. The edge of the
/// bezel's window is `margin` dot pitches away from the outer dots.
fn oled(rows: [&str; 2], margin: f32, [bezel, board]: [[u8; 3]; 2]) -> RgbImage {
    let frame = frame_of_text(Size::new(16, 2).unwrap(), Rom::generic(), rows);
    let picture = RgbImage::from_fn(900, 400, |x, y| {
        let (x, y) = (x as f32 / 5.0 - 40.0, y as f32 / 5.0 - 30.0);
        let is_within = |across: f32, down: f32| {
            (-across..95.0 + across).contains(&x) && (-down..16.6 + down).contains(&y)
        };
        let (in_cell, in_row) = (x % 6.0, y % 8.6);
        let dot = Dot {
            row: (y / 8.6) as usize * 8 + in_row as usize,
            col: (x / 6.0) as usize * 5 + in_cell as usize,
        };
        let is_dot = is_within(0.0, 0.0) && in_cell < 5.0 && in_row < 8.0;
        Rgb(if is_dot && in_cell.fract().max(in_row.fract()) < 0.78 && frame.get(dot) {
            [255, 230, 60]
        } else if is_within(margin, margin.min(3.0)) {
            [8; 3]
        } else if is_within(13.0, 10.0) {
            bezel
        } else {
            board
        })
    });
    image::imageops::blur(&picture, 0.9)
}

#[test]
fn oled_text_is_located_by_the_window_or_by_the_outside_of_its_bezel() {
    let desk = Desk::new();
    for rows in [["Hello, world!   ", "OLED 42         "], ["                ", "    Ready: 7.5  "]]
    {
        for (margin, bezel) in [(2.0, [45; 3]), (7.0, [45; 3]), (7.0, [8; 3])] {
            oled(rows, margin, [bezel, [20, 120, 70]]).save(desk.path("a.png")).unwrap();
            let read = desk.lcdrig("read a.png --size 16x2 --json").json(0);
            assert_eq!(read["text"], json!(rows), "{margin} {bezel:?}");
        }
    }
}

#[test]
fn text_in_the_dark_is_no_judgement_until_its_place_is_given() {
    let (desk, dark) = (Desk::new(), [[8; 3]; 2]);
    let rows = [" Hello, world!  ", " OLED 42        "];
    oled(rows, 7.0, dark).save(desk.path("a.png")).unwrap();
    desk.lcdrig("read a.png").refused(3, &["size could be", "--size"]);
    desk.lcdrig("read a.png --size 16x2").refused(3, &["in doubt", "--corners"]);
    desk.lcdrig("check a.png --size 16x2 --text Hello").refused(3, &["in doubt"]);
    let read =
        desk.lcdrig("read a.png --size 16x2 --corners 200,150,675,150,675,233,200,233 --json");
    assert_eq!(read.json(0)["text"], json!(rows));

    let full = ["Sixteen letters!", "fill a row      "];
    oled(full, 7.0, dark).save(desk.path("a.png")).unwrap();
    assert_eq!(desk.lcdrig("read a.png --size 16x2 --json").json(0)["text"], json!(full));
}

#[test]
fn a_streak_of_light_invents_no_character() {
    let (desk, rows) = (Desk::new(), ["Hello, world!   ", "OLED 42         "]);
    let mut picture = oled(rows, 7.0, [[45; 3], [20, 120, 70]]);
    for (x, y, pixel) in picture.enumerate_pixels_mut() {
        let away = ((x as f32 - 560.0) / 60.0).powi(2) + ((y as f32 - 210.0) / 5.0).powi(2);
        pixel.0 = pixel.0.map(|level| level.saturating_add((140.0 * (-away).exp()) as u8));
    }
    picture.save(desk.path("a.png")).unwrap();
    assert_eq!(desk.lcdrig("read a.png --size 16x2 --json").json(0)["text"], json!(rows));
}

#[test]
fn a_truncated_picture_is_a_bad_file_and_never_wrong_dots() {
    let desk = Desk::new();
    desk.write("frame.txt", hello().to_string());
    drawn(&hello()).save(desk.path("whole.png")).unwrap();
    let check =
        |pictures: &str| desk.lcdrig(&format!("check {pictures} {MODULE} --expect frame.txt"));
    for name in ["cut.jpg", "cut.png", "cut.bmp", "cut.webp"] {
        drawn(&hello()).save(desk.path(name)).unwrap();
        let file = std::fs::read(desk.path(name)).unwrap();
        desk.write(name, &file[..file.len() / 2]);
        desk.lcdrig(&format!("read {name}")).refused(2, &[name, "truncated"]);
        check(name).refused(2, &[name, "truncated"]);
        check(&format!("whole.png --blank whole.png --lit {name}"))
            .refused(2, &[name, "truncated"]);
    }
}

#[test]
fn references_of_one_pixel_are_no_judgement() {
    let desk = Desk::new();
    RgbImage::from_pixel(1, 1, Rgb([200; 3])).save(desk.path("dot.png")).unwrap();
    let check = format!("check dot.png {MODULE} --blank dot.png --lit dot.png --text a");
    assert_eq!(desk.lcdrig(&check).status, 3);
}
