//! Tests a camera's stream that fails while the module has power.

use std::io::{Read, Write};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use crate::server::{STREAM_HEAD, jpeg, part, serve};
use crate::wired::Wired;
use crate::{Desk, SERIAL, mentions};

#[test]
fn a_stream_that_stalls_or_ends_in_mid_run_is_a_bench_error_with_the_power_off() {
    for (stalls, words) in [(true, "has sent no new frame"), (false, "has ended")] {
        let (desk, wired) = (Desk::new(), Arc::new(Wired::with_supply()));
        let watched = wired.clone();
        let address = serve(move |_, client| {
            client.write_all(STREAM_HEAD)?;
            while watched.world().applied.is_empty() {
                client.write_all(&part(&jpeg(128, 10)))?;
                thread::sleep(Duration::from_millis(30));
            }
            if stalls { client.read(&mut [0]).map(drop) } else { Ok(()) }
        });
        let camera = format!("[camera]\nkind = 'stream'\nurl = 'http://{address}/'");
        desk.write("bench.toml", wired.bench("") + &camera);
        let line = format!("run --bench bench.toml --module {SERIAL} --suite cgram --json");
        mentions(&desk.lcdrig(&line).json(3)["bench_error"], words);
        assert!(!wired.world().applied.is_empty());
        wired.assert_safe();
    }
}
