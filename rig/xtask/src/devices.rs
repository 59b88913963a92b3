//! `cargo xtask test devices`: the real drivers, against the closest thing to their hardware.

use std::path::PathBuf;

use crate::debian;
use crate::shell::{run, target, tests};

const PACKAGES: [&str; 5] =
    ["busybox-static", "gcc", "libclang-dev", "qemu-system-x86", "v4l-utils"];

pub(crate) const FEATURES: &str = "lcdrig/webcam";
/// The tests run one at a time, because they run in real time.
const TESTS: &str = "--test devices -- --test-threads 1";

pub(crate) const NEEDS: &str = "the device tests need Debian on x86-64";

pub(crate) fn can_run() -> bool {
    cfg!(all(target_os = "linux", target_arch = "x86_64")) && debian::is_this_system()
}

/// Returns the folder of the kernel that the virtual machine boots.
pub(crate) fn install() -> Result<PathBuf, String> {
    if !can_run() {
        return Err(NEEDS.to_owned());
    }
    debian::install(&PACKAGES)?;
    let kernel = target().join("kernel");
    debian::unpack_kernel("linux-image-amd64", &kernel).map(|()| kernel)
}

pub(crate) fn test() -> Result<(), String> {
    let mut tests = tests(FEATURES, TESTS);
    tests.env("LCDRIG_KERNEL", install()?);
    run(tests)
}
