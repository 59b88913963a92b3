//! Reads the screens of drawn videos. Real videos are read by the reference tests of `lcdrig`.
#![cfg(test)]

mod film;

use std::time::Duration;

use film::{BLUE, Film, GREEN};
use lcdrig_vision::ScreenReader;

impl Film {
    /// The time and the text of each screen that is read, with the text written as for `show`.
    fn screens(&mut self) -> (Vec<f32>, Vec<String>) {
        let mut reader = ScreenReader::new();
        self.frames.drain(..).for_each(|(picture, time)| reader.add(picture, time, None));
        reader.finish(Duration::from_secs_f32(self.seconds), None);
        let screens = std::iter::from_fn(|| reader.next_screen()).map(|screen| {
            let rows: Vec<&str> = screen.reading.text.iter().map(|row| row.trim_end()).collect();
            (screen.time.as_secs_f32(), rows.join("|").trim_end_matches('|').to_owned())
        });
        screens.unzip()
    }
}

/// Shows each of the screens in turn, for this many seconds each.
fn shown<'a>(film: &'a mut Film, screens: &[&str], seconds: f32) -> &'a mut Film {
    screens.iter().fold(film, |film, screen| film.show(screen, seconds))
}

#[test]
fn each_screen_is_listed_once_with_its_time() {
    let screens =
        ["Room 21.8 C|Set 20:00", "Room 21,8 C|Set 20:00", "", "Hi", "Door open|Close it"];
    for palette in [BLUE, GREEN] {
        let (times, texts) = shown(&mut Film::new("16x2", palette), &screens, 1.0).screens();
        assert_eq!(texts, screens);
        let delays = times.iter().zip(0..).map(|(time, drawn)| time - drawn as f32);
        assert!(delays.into_iter().all(|delay| (-0.01..0.35).contains(&delay)), "{times:?}");
    }
}

#[test]
fn the_display_is_tracked_under_a_hand_held_camera() {
    let screens =
        ["Volume 18|Bass +2|Treble -1|Input AUX", "Volume 19|Bass +2|Treble -1|Input AUX", "OK"];
    let mut film = Film::new("20x4", GREEN);
    film.shake = 6.0;
    assert_eq!(shown(&mut film, &screens, 1.0).screens().1, screens);
}

#[test]
fn the_display_is_found_again_after_a_cut() {
    let mut film = Film::new("16x2", BLUE);
    film.offset = [-12.0, -11.0];
    film.show("First shot|on the left", 1.0).offset = [13.0, 12.0];
    let (times, texts) = film.show("Second shot|on the right", 1.4).screens();
    assert_eq!(texts, ["First shot|on the left", "Second shot|on the right"]);
    assert!(times[1] < 1.35, "{times:?}");
}

#[test]
fn an_unlit_display_is_not_listed_as_a_blank_screen() {
    let mut film = Film::new("16x2", BLUE);
    for light in [0.02, 1.0, 0.02, 1.0] {
        film.light = light;
        film.show("Hello world!|LCD Tutorial", 1.2);
    }
    let (times, texts) = film.screens();
    assert_eq!(texts, ["Hello world!|LCD Tutorial"]);
    assert!((1.19..1.5).contains(&times[0]), "{times:?}");
}

#[test]
fn a_blinking_cursor_makes_no_screens_and_a_growing_bar_does() {
    let mut film = Film::new("16x2", BLUE);
    let blinking = ["Enter code:|12█", "Enter code:|12", "Enter code:|12█", "Enter code:|12"];
    shown(&mut film, &blinking, 0.4);
    shown(&mut film, &["Enter code:|123█", "Enter code:|123", "Enter code:|123█"], 0.4);
    let bar = ["Loading data|█", "Loading data|██", "Loading data|███"];
    let texts = shown(&mut film, &bar, 0.6).screens().1;
    assert_eq!(texts, [&["Enter code:|12", "Enter code:|123"][..], &bar].concat());
}

#[test]
fn text_that_scrolls_does_not_pull_the_grid_along() {
    let screens = [0, 1, 2, 3, 4].map(|at| format!("{:at$}Scrolling|{:at$}some text", "", ""));
    let screens = screens.each_ref().map(String::as_str);
    for frame_rate in [15.0, 2.5] {
        let mut film = Film::new("16x2", GREEN);
        film.frame_rate = frame_rate;
        assert_eq!(shown(&mut film, &screens, 0.4).screens().1, screens, "{frame_rate}");
    }
}

#[test]
fn a_screen_that_is_being_redrawn_is_left_out() {
    let mut film = Film::new("16x2", BLUE);
    film.show("Count 199|of 500 parts", 1.0).show("", 0.2).show("Count 2", 0.2);
    let texts = film.show("Count 200|of 500 parts", 1.0).screens().1;
    assert_eq!(texts, ["Count 199|of 500 parts", "Count 200|of 500 parts"]);
}

#[test]
fn a_finger_over_the_text_makes_no_new_screen() {
    let mut film = Film::new("16x2", BLUE);
    for finger in [None, Some(71.5), None] {
        film.finger = finger;
        film.show("Pressure 1013 mb|Humidity 45.5 %", 0.8);
    }
    assert_eq!(film.screens().1, ["Pressure 1013 mb|Humidity 45.5 %"]);
}

#[test]
fn a_first_screen_with_too_little_text_to_be_found_is_read_afterwards() {
    let screens = ["7", "Ready to start|Press any key"];
    assert_eq!(shown(&mut Film::new("16x2", BLUE), &screens, 1.0).screens().1, screens);
}
